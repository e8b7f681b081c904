//! The `.recov` file: a magic number, a version, then chunks, each after its length and checksum.

use crate::codec::{self, LARGEST_CHUNK};
use crate::{Chunk, Ending, PackedFile, Trace};
use std::fs::{self, File, OpenOptions};
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::path::Path;
use std::sync::Arc;

pub const FORMAT_VERSION: u32 = 4;

/// As in PNG, the odd bytes expose a transfer that treated the file as text.
const MAGIC: &[u8; 8] = b"\x89RECOV\r\n";
const PREAMBLE: usize = MAGIC.len() + size_of_val(&FORMAT_VERSION);

#[derive(Debug, thiserror::Error)]
pub enum OpenError {
    #[error("{0}")]
    Io(#[from] io::Error),
    #[error("it is not a Recov trace")]
    NotATrace,
    #[error("it has format version {0}, and this Recov reads up to version {FORMAT_VERSION}")]
    Newer(u32),
    #[error("it is damaged or cut short before its first chunk")]
    NoHeader,
}

pub struct TraceWriter {
    out: BufWriter<File>,
    written: u64,
}

impl TraceWriter {
    /// An older trace may be replaced, but no other file.
    pub fn check_replaceable(path: &Path) -> io::Result<()> {
        if path.is_dir() {
            return Err(io::Error::other("it is a folder"));
        }
        if path.is_file() {
            let start = read_up_to(&mut File::open(path)?, MAGIC.len())?;
            if !start.is_empty() && start != MAGIC {
                return Err(io::Error::other("a file that is not a trace is already there"));
            }
        }
        Ok(())
    }

    /// Creates the file and its folders.
    pub fn create(path: &Path) -> io::Result<Self> {
        Self::check_replaceable(path)?;
        if let Some(folder) = path.parent() {
            fs::create_dir_all(folder)?;
        }
        // An older trace may be readable by others, and is slow to truncate.
        if fs::symlink_metadata(path).is_ok_and(|older| older.is_file()) {
            // Its blocks are freed when the last handle is closed, and nobody need wait for that.
            let older = File::open(path);
            fs::remove_file(path).ok();
            std::thread::Builder::new().spawn(move || drop(older)).ok();
        }
        let mut options = OpenOptions::new();
        options.write(true).create(true).truncate(true);
        // A trace holds the program's data.
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        Self::on(options.open(path)?)
    }

    /// The file must be empty.
    pub fn on(file: File) -> io::Result<Self> {
        let mut out = BufWriter::new(file);
        out.write_all(MAGIC)?;
        out.write_all(&FORMAT_VERSION.to_le_bytes())?;
        Ok(Self { out, written: PREAMBLE as u64 })
    }

    /// Replaces the trace at `path` only once the new one is whole, and goes on writing that.
    pub fn replace(path: &Path, chunks: &[Chunk]) -> io::Result<Self> {
        Self::in_place_of(&path.canonicalize()?, |writer| {
            chunks.iter().try_for_each(|chunk| writer.write(chunk))
        })
    }

    /// Fills a file beside `path`, and moves it there only if all went well.
    fn in_place_of(
        path: &Path,
        fill: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<Self> {
        let partial = path.with_extension(format!("{}.part", std::process::id()));
        let write = || {
            let mut writer = Self::create(&partial)?;
            fill(&mut writer)?;
            writer.out.flush()?;
            fs::rename(&partial, path).map(|()| writer)
        };
        write().inspect_err(|_| drop(fs::remove_file(&partial)))
    }

    pub fn bytes_written(&self) -> u64 {
        self.written
    }

    /// All that has been written, from another handle on the same file. Their batches stay there,
    /// since it may be far larger than memory.
    pub fn read_back(&mut self, file: &Arc<File>) -> io::Result<Vec<Chunk>> {
        self.out.flush()?;
        let (mut reader, mut chunks) = (ChunkReader::default(), Vec::new());
        while let Some((mut chunk, bytes)) = reader.next_with_bytes(file)? {
            if let Chunk::Sweep(sweep) = &mut chunk {
                let mut rest = &bytes[..];
                let records = sweep.records.iter_mut().map(|(_, batch)| batch);
                for batch in sweep.declarations.iter_mut().chain(records) {
                    let offset = reader.offset - rest.len() as u64;
                    rest = &rest[batch.lz4.leave_in(file, offset, rest).unwrap_or(0)..];
                }
            }
            chunks.push(chunk);
        }
        if reader.offset == self.written {
            Ok(chunks)
        } else {
            Err(io::Error::other("the file has changed"))
        }
    }

    pub fn write(&mut self, chunk: &Chunk) -> io::Result<()> {
        let bytes = codec::encode(chunk)?;
        self.out.write_all(&(bytes.len() as u32).to_le_bytes())?;
        self.out.write_all(&crc32fast::hash(&bytes).to_le_bytes())?;
        self.out.write_all(&bytes)?;
        self.written += 8 + bytes.len() as u64;
        // These make the chunks before them useful, and the process may be killed at any time.
        if matches!(chunk, Chunk::Header(_) | Chunk::Sweep(_) | Chunk::End) {
            self.out.flush()?;
        }
        Ok(())
    }

    /// Saves the trace at `from` with these files in it, in place of any that it had. `to` is
    /// replaced only once the copy is whole, so the two may be the same.
    pub fn pack(from: &Path, to: &Path, mut files: Vec<PackedFile>) -> io::Result<()> {
        Self::check_replaceable(to)?;
        // Through a link, and not over it.
        let to = to.canonicalize().unwrap_or_else(|_| to.to_owned());
        let copy = |writer: &mut Self| {
            let (mut input, mut offset) = (BufReader::new(File::open(from)?), 0);
            read_up_to(&mut input, PREAMBLE)?;
            while let Ok((chunk, _)) = read_chunk(&mut input, &mut offset)? {
                if !matches!(chunk, Chunk::Packed(_)) {
                    writer.write(&chunk)?;
                }
                // After the header, so that a copy that is cut short still has them.
                files.drain(..).try_for_each(|file| writer.write(&Chunk::Packed(file)))?;
            }
            writer.out.flush()?;
            writer.out.get_ref().sync_all()
        };
        Self::in_place_of(&to, copy).map(drop)
    }
}

/// A place in a file that is still being written.
pub struct ChunkReader {
    offset: u64,
}

impl Default for ChunkReader {
    fn default() -> Self {
        Self { offset: PREAMBLE as u64 }
    }
}

impl ChunkReader {
    pub fn bytes_read(&self) -> u64 {
        self.offset
    }

    /// `None` if no whole chunk follows yet.
    pub fn next(&mut self, file: &File) -> io::Result<Option<Chunk>> {
        Ok(self.next_with_bytes(file)?.map(|(chunk, _)| chunk))
    }

    fn next_with_bytes(&mut self, mut file: &File) -> io::Result<Option<Decoded>> {
        let mut end = file.seek(SeekFrom::Start(self.offset))?;
        let chunk = read_chunk(&mut file, &mut end);
        // The writer's handle may share the position.
        file.seek(SeekFrom::End(0))?;
        Ok(chunk?.ok().inspect(|_| self.offset = end))
    }
}

impl Trace {
    /// Reads a trace up to its last whole chunk.
    pub fn open(path: &Path) -> Result<Self, OpenError> {
        Self::read(BufReader::new(File::open(path)?))
    }

    pub fn read(mut input: impl Read) -> Result<Self, OpenError> {
        if read_up_to(&mut input, MAGIC.len())? != MAGIC {
            return Err(OpenError::NotATrace);
        }
        match read_u32(&mut input)? {
            // Each version has only added kinds of chunk and of record.
            Some(1..=FORMAT_VERSION) => {}
            None | Some(0) => return Err(OpenError::NoHeader),
            Some(newer) => return Err(OpenError::Newer(newer)),
        }
        let mut offset = PREAMBLE as u64;
        let Ok((Chunk::Header(header), _)) = read_chunk(&mut input, &mut offset)? else {
            return Err(OpenError::NoHeader);
        };
        let mut trace = Trace { header, ..Trace::default() };
        while trace.ending == Ending::Running {
            match read_chunk(&mut input, &mut offset)? {
                Ok((chunk, _)) => trace.add(chunk),
                Err(ending) => trace.ending = ending,
            }
        }
        Ok(trace)
    }
}

/// A chunk, and the bytes that it was made from.
type Decoded = (Chunk, Vec<u8>);

/// The next chunk, or how the file ends.
fn read_chunk(input: &mut impl Read, offset: &mut u64) -> io::Result<Result<Decoded, Ending>> {
    let damaged = Ending::Damaged { offset: *offset };
    let (Some(length), Some(checksum)) = (read_u32(input)?, read_u32(input)?) else {
        return Ok(Err(Ending::Cut));
    };
    if length as usize > LARGEST_CHUNK {
        return Ok(Err(damaged));
    }
    let bytes = read_up_to(input, length as usize)?;
    if bytes.len() < length as usize {
        return Ok(Err(Ending::Cut));
    }
    *offset += 8 + u64::from(length);
    let intact = crc32fast::hash(&bytes) == checksum;
    Ok(intact.then(|| codec::decode(&bytes)).flatten().map(|chunk| (chunk, bytes)).ok_or(damaged))
}

fn read_u32(input: &mut impl Read) -> io::Result<Option<u32>> {
    Ok(read_up_to(input, 4)?.try_into().ok().map(u32::from_le_bytes))
}

/// Allocates for the bytes that are there, not for the number that the file claims.
fn read_up_to(input: &mut impl Read, length: usize) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    input.take(length as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Batch, Header, Sweep};

    fn sample() -> Vec<u8> {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/run.recov");
        let mut writer = TraceWriter::create(&path).unwrap();
        let names = ["first", "second"].map(|name| Chunk::Rewritten(name.into()));
        for chunk in [&Chunk::Header(Header::default()), &names[0], &names[1], &Chunk::End] {
            writer.write(chunk).unwrap();
        }
        fs::read(path).unwrap()
    }

    fn offset_of(bytes: &[u8], word: &[u8]) -> usize {
        bytes.windows(word.len()).position(|window| window == word).unwrap()
    }

    #[test]
    fn a_cut_file_opens_up_to_its_last_whole_chunk() {
        let bytes = sample();
        assert_eq!(Trace::read(&bytes[..]).unwrap().ending, Ending::Exited);
        let trace = Trace::read(&bytes[..offset_of(&bytes, b"second")]).unwrap();
        assert_eq!((trace.rewritten, trace.ending), (vec!["first".to_owned()], Ending::Cut));
    }

    #[test]
    fn no_flipped_byte_goes_unnoticed() {
        let whole = sample();
        for index in 0..whole.len() {
            let mut bytes = whole.clone();
            bytes[index] ^= 0x40;
            let unnoticed = Trace::read(&bytes[..]).is_ok_and(|t| t.ending == Ending::Exited);
            assert!(!unnoticed, "byte {index}");
        }
    }

    #[test]
    #[cfg(unix)]
    fn batches_that_are_read_back_stay_in_the_file_and_notice_a_change_to_it() {
        let file = Arc::new(tempfile::tempfile().unwrap());
        let mut writer = TraceWriter::on(file.try_clone().unwrap()).unwrap();
        let texts: [&[u8]; 3] = [b"one", b"another", b"one"];
        let records = texts.map(|text| (0, Batch::compress(text))).to_vec();
        writer.write(&Chunk::Sweep(Sweep { records, ..Sweep::default() })).unwrap();
        let read = writer.read_back(&file).unwrap();
        writer.write(&read[0]).unwrap();

        let Chunk::Sweep(copy) = &writer.read_back(&file).unwrap()[1] else { panic!() };
        let contents = copy.records.iter().map(|(_, batch)| batch.decompress().unwrap());
        assert_eq!(contents.collect::<Vec<_>>(), texts);
        file.set_len(0).unwrap();
        file.set_len(writer.bytes_written()).unwrap();
        assert!(copy.records.iter().all(|(_, batch)| batch.decompress().is_err()));
        assert!(writer.write(&read[0]).is_err());
    }

    #[test]
    fn a_later_format_is_refused_by_its_number() {
        let mut bytes = sample();
        bytes[MAGIC.len()] = 99;
        assert!(matches!(Trace::read(&bytes[..]), Err(OpenError::Newer(99))));
    }

    #[test]
    fn only_a_trace_is_overwritten() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("Main.java");
        fs::write(&path, "class Main {}").unwrap();
        assert!(TraceWriter::create(&path).is_err());
        assert_eq!(fs::read_to_string(&path).unwrap(), "class Main {}");
        fs::write(&path, sample()).unwrap();
        assert!(TraceWriter::create(&path).is_ok());
    }
}
