//! Source files as people save them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// The lines of a file, numbered as javac numbers them. `legacy` names the encoding to assume for
/// one that is not Unicode.
pub fn lines(bytes: &[u8], legacy: &str) -> Vec<String> {
    let (text, ..) = guess_encoding(bytes, legacy).decode(bytes);
    text.replace("\r\n", "\n").split(['\n', '\r']).map(str::to_owned).collect()
}

/// The same for every encoding, line ending and amount of trailing space.
pub fn checksum(lines: &[String]) -> u32 {
    let trimmed: Vec<&str> = lines.iter().map(|line| line.trim_end()).collect();
    crc32fast::hash(trimmed.join("\n").trim_end().as_bytes())
}

/// A byte-order mark overrides this when decoding.
fn guess_encoding(bytes: &[u8], legacy: &str) -> &'static Encoding {
    // Source code is mostly ASCII, so in UTF-16 every other byte is mostly zero.
    let mostly_zero = |first| {
        bytes.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len()
    };
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if str::from_utf8(bytes).is_ok() {
        UTF_8
    } else {
        Encoding::for_label(legacy.as_bytes())
            .filter(|&named| named != UTF_8)
            .unwrap_or(WINDOWS_1252)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_way_of_saving_a_file_gives_the_same_lines() {
        let text = "int a;\r\n// café\rint b;\n";
        let utf16 =
            |order: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(order).collect();
        let marked = format!("\u{feff}{text}");
        let saved: [Vec<u8>; 7] = [
            text.into(),
            marked.clone().into(),
            WINDOWS_1252.encode(text).0.into(),
            utf16(u16::to_le_bytes, text),
            utf16(u16::to_be_bytes, text),
            utf16(u16::to_le_bytes, &marked),
            utf16(u16::to_be_bytes, &marked),
        ];
        for bytes in saved {
            assert_eq!(lines(&bytes, "UTF-8"), ["int a;", "// café", "int b;", ""]);
        }
    }

    #[test]
    fn the_recording_systems_encoding_is_the_fallback() {
        assert_eq!(lines(b"// \xe4\xe0", "windows-1251"), ["// да"]);
    }
}
