//! The chat protocol that OpenAI-compatible servers speak.

use crate::chat::ChatRequest;
use crate::fault::{HIDDEN_KEY, gist};
use crate::prompt::{REPLY_TOKENS, SEED};
use crate::{Fault, address};
use reqwest::{Client, StatusCode};
use serde_json::{Value, json};
use url::Url;

pub struct Endpoint {
    pub client: Client,
    pub url: Url,
    pub key: Option<String>,
}

impl Endpoint {
    pub async fn chat(&self, request: &ChatRequest<'_>) -> Result<String, Fault> {
        let mut route = self.url.clone();
        route.set_path(&format!("{}chat/completions", self.url.path()));
        let mut post = self.client.post(route).json(&json!({
            "model": request.model,
            "messages": [{"role": "user", "content": request.prompt}],
            "temperature": 0,
            "seed": SEED,
            "max_tokens": REPLY_TOKENS,
            "response_format": {
                "type": "json_schema",
                "json_schema": {"name": "reply", "strict": true, "schema": request.schema},
            },
        }));
        if let Some(key) = &self.key {
            post = post.bearer_auth(key);
        }
        let response = post.send().await.map_err(|error| self.fault(&error))?;
        let status = response.status();
        let body = response.text().await.map_err(|error| self.fault(&error))?;
        let gist = || gist(&body, self.key.as_deref());
        match status {
            StatusCode::OK => self.content(&body).map(|content| self.without_key(&content)),
            StatusCode::UNAUTHORIZED | StatusCode::FORBIDDEN => Err(Fault::Unauthorised(gist())),
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => Err(Fault::Busy),
            _ => Err(Fault::Failed(format!("{status}: {}", gist()))),
        }
    }

    fn content(&self, body: &str) -> Result<String, Fault> {
        let body: Value = serde_json::from_str(body).map_err(|error| Fault::of_json(&error))?;
        let choice = &body["choices"][0];
        match choice["message"]["content"].as_str() {
            _ if choice["finish_reason"] == "length" => Err(Fault::Cut),
            Some(content) => Ok(content.to_owned()),
            None => Err(Fault::Malformed("it holds no message".to_owned())),
        }
    }

    fn without_key(&self, reply: &str) -> String {
        // Local servers take a word such as "none" for a key, which a reply may well contain.
        const SHORTEST_SECRET: usize = 8;
        let secret = self.key.as_ref().filter(|key| key.len() >= SHORTEST_SECRET);
        secret.map_or_else(|| reply.to_owned(), |key| reply.replace(key, HIDDEN_KEY))
    }

    /// The client's own message would quote the whole address.
    fn fault(&self, error: &reqwest::Error) -> Fault {
        if error.is_connect() {
            Fault::NoEndpoint(address::shown(&self.url))
        } else if error.is_builder() {
            Fault::Unauthorised("it has characters that HTTP cannot carry".to_owned())
        } else {
            Fault::Failed("the connection broke".to_owned())
        }
    }
}
