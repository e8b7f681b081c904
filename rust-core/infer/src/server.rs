//! A server of either protocol, and the limits on waiting for it.

use crate::chat::{ChatRequest, ChosenModel};
use crate::openai::Endpoint;
use crate::{Fault, Settings, address, ollama};
use ollama_rs::Ollama;
use reqwest::Client;
use std::sync::atomic::Ordering;
use std::time::Duration;
use tokio::runtime::Runtime;
use tokio::time::{sleep, timeout};
use url::Url;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(3);
/// A working server lists its models at once, however busy it is.
const LIST_TIMEOUT: Duration = Duration::from_secs(5);
const PAUSES_WHEN_BUSY: [Duration; 2] = [Duration::from_millis(250), Duration::from_secs(1)];
const STOP_CHECK_PERIOD: Duration = Duration::from_millis(50);

enum Protocol {
    Ollama(Ollama),
    OpenAi(Endpoint),
}

pub struct Server {
    protocol: Protocol,
    url: Url,
    /// It has no threads of its own and handles no signal, so a JVM can host it.
    runtime: Runtime,
    pub(crate) settings: Settings,
}

impl Server {
    /// Sends nothing yet.
    pub fn new(settings: &Settings) -> Result<Self, Fault> {
        let url = permitted_address(settings)?;
        let unable = |why: String| Fault::Failed(format!("no connection can be set up ({why})"));
        // A redirect or a proxy could carry a prompt off the machine.
        let client = Client::builder().redirect(reqwest::redirect::Policy::none());
        let client = if address::is_local(&url) { client.no_proxy() } else { client };
        let client = client.connect_timeout(CONNECT_TIMEOUT).build();
        let client = client.map_err(|error| unable(error.to_string()))?;
        let protocol = if settings.openai_url.is_some() {
            Protocol::OpenAi(Endpoint {
                client,
                url: url.clone(),
                key: settings.openai_key.clone(),
            })
        } else {
            Protocol::Ollama(Ollama::builder().url(url.clone()).reqwest_client(client).build())
        };
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
        let runtime = runtime.map_err(|error| unable(error.to_string()))?;
        Ok(Self { protocol, url, runtime, settings: settings.clone() })
    }

    pub fn address(&self) -> String {
        address::shown(&self.url)
    }

    pub fn is_local(&self) -> bool {
        address::is_local(&self.url)
    }

    pub(crate) fn choose_model(&self) -> Result<ChosenModel, Fault> {
        let named = self.settings.model.as_deref();
        match &self.protocol {
            Protocol::Ollama(server) => {
                let limit = LIST_TIMEOUT.min(self.settings.timeout);
                ollama::choose(&self.wait(limit, || ollama::installed(server))?, named)
            }
            Protocol::OpenAi(_) => Ok(ChosenModel {
                name: named.ok_or(Fault::NoModelNamed)?.to_owned(),
                edition: self.url.to_string(),
            }),
        }
    }

    pub(crate) fn chat(&self, request: &ChatRequest<'_>) -> Result<String, Fault> {
        let limit = self.settings.timeout;
        match &self.protocol {
            Protocol::Ollama(server) => self.wait(limit, || ollama::chat(server, request)),
            Protocol::OpenAi(endpoint) => self.wait(limit, || endpoint.chat(request)),
        }
    }

    /// Giving up drops the connection, which makes the server stop its work.
    fn wait<T, F: Future<Output = Result<T, Fault>>>(
        &self,
        limit: Duration,
        send: impl Fn() -> F,
    ) -> Result<T, Fault> {
        let send_with_retries = async {
            for pause in PAUSES_WHEN_BUSY {
                match send().await {
                    Err(Fault::Busy) => sleep(pause).await,
                    outcome => return outcome,
                }
            }
            send().await
        };
        let stopped = async {
            while !self.settings.stop.load(Ordering::Relaxed) {
                sleep(STOP_CHECK_PERIOD).await;
            }
        };
        self.runtime.block_on(async {
            tokio::select! {
                biased;
                () = stopped => Err(Fault::Stopped),
                outcome = timeout(limit, send_with_retries) => {
                    outcome.unwrap_or(Err(Fault::TimedOut(limit.as_secs())))
                }
            }
        })
    }
}

/// `OLLAMA_HOST` may be set for other tools, so by itself it does not let prompts leave the machine.
fn permitted_address(settings: &Settings) -> Result<Url, Fault> {
    if let Some(text) = &settings.openai_url {
        let url = address::parse("the OpenAI-compatible URL", text)?;
        let is_private = url.scheme() == "https" || address::is_local(&url);
        return match settings.openai_key {
            Some(_) if !is_private => Err(Fault::ExposedKey(address::shown(&url))),
            _ => Ok(url),
        };
    }
    let url = address::of_ollama(&settings.ollama_host)?;
    if address::is_local(&url) || settings.wanted || settings.model.is_some() {
        return Ok(url);
    }
    Err(Fault::NotLocal(address::shown(&url)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn settings() -> Settings {
        let ollama_host = "elsewhere.invalid".to_owned();
        Settings { model: None, openai_url: None, ollama_host, ..Settings::from_environment() }
    }

    #[test]
    fn another_machine_is_asked_only_on_request() {
        assert!(matches!(permitted_address(&settings()), Err(Fault::NotLocal(_))));
        assert!(permitted_address(&Settings { wanted: true, ..settings() }).is_ok());
        assert!(permitted_address(&Settings { model: Some("m".into()), ..settings() }).is_ok());
    }

    #[test]
    fn a_key_never_leaves_the_machine_unencrypted() {
        let with_key = |url: &str| {
            let (openai_url, openai_key) = (Some(url.to_owned()), Some("key".to_owned()));
            permitted_address(&Settings { openai_url, openai_key, ..settings() })
        };
        assert!(matches!(with_key("http://elsewhere.invalid/v1"), Err(Fault::ExposedKey(_))));
        assert!(with_key("https://elsewhere.invalid/v1").is_ok());
        assert!(with_key("http://localhost/v1").is_ok());
    }
}
