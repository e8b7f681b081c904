//! Servers' addresses.

use crate::Fault;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};
use url::{Host, Url};

const OLLAMA_PORT: u16 = 11434;

/// Reads `OLLAMA_HOST` as Ollama does: only without a scheme is the port 11434 by default, and an
/// address to listen on everywhere means this machine.
pub fn of_ollama(setting: &str) -> Result<Url, Fault> {
    let setting = setting.trim_matches(['"', '\'', ' ']);
    let text = if setting.contains("://") {
        setting.to_owned()
    } else {
        let (authority, path) = setting.split_once('/').unwrap_or((setting, ""));
        let (host, port) = match authority.rsplit_once(':') {
            _ if authority.parse::<Ipv6Addr>().is_ok() => (format!("[{authority}]"), None),
            Some((host, port)) if !port.ends_with(']') => (host.to_owned(), Some(port.to_owned())),
            _ => (authority.to_owned(), None),
        };
        let host = if host.is_empty() { "127.0.0.1" } else { &host };
        format!("http://{host}:{}/{path}", port.unwrap_or_else(|| OLLAMA_PORT.to_string()))
    };
    let mut url = parse("OLLAMA_HOST", &text)?;
    let this_machine: Option<IpAddr> = match url.host() {
        Some(Host::Ipv4(Ipv4Addr::UNSPECIFIED)) => Some(Ipv4Addr::LOCALHOST.into()),
        Some(Host::Ipv6(Ipv6Addr::UNSPECIFIED)) => Some(Ipv6Addr::LOCALHOST.into()),
        _ => None,
    };
    if let Some(loopback) = this_machine {
        url.set_ip_host(loopback).ok();
    }
    Ok(url)
}

/// Its path ends in a slash, so that routes can be added to it.
pub fn parse(setting: &'static str, text: &str) -> Result<Url, Fault> {
    let bad = |why: String| Fault::BadAddress { setting, why };
    let mut url = Url::parse(text).map_err(|error| bad(error.to_string()))?;
    if !matches!(url.scheme(), "http" | "https") {
        return Err(bad("it starts with neither http:// nor https://".to_owned()));
    }
    url.set_path(&format!("{}/", url.path().trim_end_matches('/')));
    Ok(url)
}

pub fn is_local(url: &Url) -> bool {
    match url.host() {
        Some(Host::Domain(name)) => name == "localhost",
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    }
}

/// Without the parts that may hold a secret.
pub fn shown(url: &Url) -> String {
    url.origin().ascii_serialization()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ollama_host_means_what_it_means_to_ollama() {
        for (setting, meaning) in [
            ("", "http://127.0.0.1:11434/"),
            ("localhost", "http://localhost:11434/"),
            ("http://localhost", "http://localhost/"),
            ("https://localhost/ollama", "https://localhost/ollama/"),
            ("0.0.0.0", "http://127.0.0.1:11434/"),
            ("\"0.0.0.0:8080\"", "http://127.0.0.1:8080/"),
            (":8080", "http://127.0.0.1:8080/"),
            ("::1", "http://[::1]:11434/"),
            ("[::]", "http://[::1]:11434/"),
            ("[::1]:80", "http://[::1]/"),
        ] {
            let url = of_ollama(setting).unwrap();
            assert_eq!((url.as_str(), is_local(&url)), (meaning, true), "{setting}");
        }
        for setting in ["localhost:port", "ftp://localhost", "two words", "http://"] {
            assert!(matches!(of_ollama(setting), Err(Fault::BadAddress { .. })), "{setting}");
        }
    }

    #[test]
    fn a_password_is_not_shown() {
        let url = of_ollama("http://ann:secret@localhost:8080/a?key=secret").unwrap();
        assert_eq!(shown(&url), "http://localhost:8080");
    }
}
