//! Ollama's own protocol.

use crate::chat::{ChatRequest, ChosenModel};
use crate::fault::{SUGGESTED_MODEL, gist};
use crate::prompt::{CONTEXT_TOKENS, REPLY_TOKENS, SEED};
use crate::{Fault, address};
use ollama_rs::Ollama;
use ollama_rs::error::OllamaError;
use ollama_rs::generation::chat::ChatMessage;
use ollama_rs::generation::chat::request::ChatMessageRequest;
use ollama_rs::generation::parameters::FormatType;
use ollama_rs::models::{LocalModel, ModelOptions};

pub async fn installed(server: &Ollama) -> Result<Vec<LocalModel>, Fault> {
    server.list_local_models().await.map_err(|error| match error {
        OllamaError::JsonError(_) => Fault::NoOllama(address::shown(server.url())),
        other => fault(server, other),
    })
}

/// The named model; or else the suggested one, or the largest Gemma.
pub fn choose(installed: &[LocalModel], named: Option<&str>) -> Result<ChosenModel, Fault> {
    let called = |name: &str| {
        let names = [name.to_owned(), format!("{name}:latest")];
        installed
            .iter()
            .find(|model| names.iter().any(|name| name.eq_ignore_ascii_case(&model.name)))
    };
    let gemmas = installed.iter().filter(|model| is_local_gemma(&model.name));
    let model = match named {
        Some(name) => called(name).ok_or_else(|| Fault::NotInstalled(name.to_owned()))?,
        None => (called(SUGGESTED_MODEL).or_else(|| gemmas.max_by_key(|model| model.size)))
            .ok_or(Fault::NoGemma)?,
    };
    let edition = format!("{} bytes, {}", model.size, model.modified_at);
    Ok(ChosenModel { name: model.name.clone(), edition })
}

pub async fn chat(server: &Ollama, request: &ChatRequest<'_>) -> Result<String, Fault> {
    let options = ModelOptions::default()
        .temperature(0.0)
        .seed(SEED)
        .num_ctx(CONTEXT_TOKENS as u64)
        .num_predict(REPLY_TOKENS as i32);
    let schema = serde_json::from_value(request.schema.clone());
    let schema = schema.map_err(|error| Fault::Failed(error.to_string()))?;
    let message = ChatMessage::user(request.prompt.to_owned());
    let chat = ChatMessageRequest::new(request.model.to_owned(), vec![message])
        .options(options)
        .format(FormatType::StructuredJson(Box::new(schema)));
    match server.send_chat_messages(chat).await.map_err(|error| fault(server, error)) {
        Ok(response) if response.done => Ok(response.message.content),
        Ok(_) => Err(Fault::Cut),
        Err(Fault::Failed(why)) if why.contains("model") && why.contains("not found") => {
            Err(Fault::NotInstalled(request.model.to_owned()))
        }
        Err(fault) => Err(fault),
    }
}

/// Ollama passes prompts for a `cloud` tag on to its own servers.
fn is_local_gemma(name: &str) -> bool {
    let name = name.to_lowercase();
    name.rsplit('/')
        .next()
        .is_some_and(|last_part| last_part.starts_with("gemma") && !last_part.ends_with("cloud"))
}

/// The client hides the HTTP status, so the server's words must tell.
fn fault(server: &Ollama, error: OllamaError) -> Fault {
    let says_busy = |why: &str| {
        ["busy", "unavailable", "overloaded"].iter().any(|word| why.to_lowercase().contains(word))
    };
    match error {
        OllamaError::ReqwestError(error) if error.is_connect() => {
            Fault::NoOllama(address::shown(server.url()))
        }
        OllamaError::ReqwestError(_) => Fault::Failed("the connection broke".to_owned()),
        OllamaError::JsonError(error) => Fault::of_json(&error),
        // Ollama explains its own failures, so a silent one is a gateway's 503.
        OllamaError::Other(body) if says_busy(&body) || body.trim().is_empty() => Fault::Busy,
        other => Fault::Failed(gist(&other.to_string(), None)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(installed: &[(&str, u64)], named: Option<&str>) -> Result<String, Fault> {
        let model = |&(name, size): &(&str, u64)| LocalModel {
            name: name.to_owned(),
            modified_at: String::new(),
            size,
        };
        choose(&installed.iter().map(model).collect::<Vec<_>>(), named).map(|choice| choice.name)
    }

    #[test]
    fn the_default_is_a_gemma_that_runs_here_and_can_chat() {
        let others = [("llama3:8b", 9), ("embeddinggemma:latest", 9), ("gemma3:27b-cloud", 9)];
        assert_eq!(chosen(&others, None), Err(Fault::NoGemma));
        let gemmas = [&others[..], &[("gemma3:1b", 1), ("gemma3:12b", 8)]].concat();
        assert_eq!(chosen(&gemmas, None).unwrap(), "gemma3:12b");
        assert_eq!(
            chosen(&[&gemmas[..], &[("gemma3:4b", 3)]].concat(), None).unwrap(),
            "gemma3:4b"
        );
    }

    #[test]
    fn a_name_without_a_tag_means_the_latest() {
        assert_eq!(chosen(&[("phi:latest", 1)], Some("phi")).unwrap(), "phi:latest");
        assert_eq!(chosen(&[("phi:3b", 1)], Some("phi")), Err(Fault::NotInstalled("phi".into())));
    }
}
