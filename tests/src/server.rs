//! A model's server on loopback, whose replies a test writes.

use serde_json::{Value, json};
use socket2::{Domain, Socket, Type};
use std::net::SocketAddr;
use std::sync::{Arc, LazyLock, Mutex};
use tiny_http::{Response, Server};

/// A port that this process holds and never listens on, so connections to it are refused.
pub fn deaf_address() -> String {
    static SOCKET: LazyLock<Socket> = LazyLock::new(|| {
        let socket = Socket::new(Domain::IPV4, Type::STREAM, None).expect("a socket");
        socket.bind(&SocketAddr::from(([127, 0, 0, 1], 0)).into()).expect("a free port");
        socket
    });
    SOCKET.local_addr().ok().and_then(|own| own.as_socket()).expect("an address").to_string()
}

/// One chat request, in either protocol.
#[derive(Clone, Debug)]
pub struct Request {
    pub route: String,
    pub body: Value,
    pub authorization: Option<String>,
}

pub enum Reply {
    /// What the model says.
    Says(String),
    Status(u16, String),
    /// The connection stays open, and nothing comes.
    Silence,
}

pub struct ScriptedServer {
    server: Arc<Server>,
    requests: Arc<Mutex<Vec<Request>>>,
}

impl Request {
    pub fn prompt(&self) -> &str {
        self.body["messages"][0]["content"].as_str().unwrap_or_default()
    }

    pub fn schema(&self) -> &Value {
        self.body.get("format").unwrap_or(&self.body["response_format"]["json_schema"]["schema"])
    }

    /// Which part of the method asks, by the reply that it wants.
    pub fn part(&self) -> &'static str {
        let parts = [
            ("way", "recovery"),
            ("statements", "example"),
            ("aliases", "alias"),
            ("writes", "definition"),
        ];
        let wants = |part: &&(&str, &str)| self.schema()["properties"].get(part.0).is_some();
        parts.iter().find(wants).map_or("greeting", |part| part.1)
    }

    /// The quoted lines under the heading that starts so, without their bars.
    pub fn section(&self, heading: &str) -> Vec<&str> {
        let below = self.prompt().lines().skip_while(|line| !line.starts_with(heading)).skip(1);
        below.map_while(|line| line.strip_prefix("| ")).collect()
    }
}

impl From<Value> for Reply {
    fn from(json: Value) -> Self {
        Self::Says(json.to_string())
    }
}

impl ScriptedServer {
    /// It has the model `gemma3:4b`.
    pub fn start(script: impl Fn(&Request) -> Reply + Send + 'static) -> Self {
        Self::with_models(&["gemma3:4b"], script)
    }

    pub fn with_models(
        models: &[&str],
        script: impl Fn(&Request) -> Reply + Send + 'static,
    ) -> Self {
        let model = |name| json!({"name": name, "modified_at": "2025-01-01T00:00:00Z", "size": 1});
        let models = json!({"models": models.iter().map(model).collect::<Vec<_>>()});
        let server = Arc::new(Server::http("127.0.0.1:0").expect("a free port"));
        let requests = Arc::<Mutex<Vec<Request>>>::default();
        let (listener, log) = (server.clone(), requests.clone());
        std::thread::spawn(move || {
            let mut unanswered = Vec::new();
            for mut incoming in listener.incoming_requests() {
                let request = read(&mut incoming);
                let reply = if request.route == "/api/tags" {
                    Reply::Status(200, models.to_string())
                } else {
                    log.lock().expect("no panic").push(request.clone());
                    script(&request)
                };
                let (status, body) = match reply {
                    Reply::Says(content) => (200, envelope(&request, &content).to_string()),
                    Reply::Status(status, body) => (status, body),
                    Reply::Silence => {
                        unanswered.push(incoming);
                        continue;
                    }
                };
                incoming.respond(Response::from_string(body).with_status_code(status)).ok();
            }
        });
        Self { server, requests }
    }

    pub fn address(&self) -> String {
        self.server.server_addr().to_string()
    }

    /// Those since the last call.
    pub fn take_requests(&self) -> Vec<Request> {
        std::mem::take(&mut self.requests.lock().expect("no panic"))
    }
}

impl Drop for ScriptedServer {
    fn drop(&mut self) {
        self.server.unblock();
    }
}

fn read(incoming: &mut tiny_http::Request) -> Request {
    let header = incoming.headers().iter().find(|header| header.field.equiv("Authorization"));
    Request {
        route: incoming.url().to_owned(),
        authorization: header.map(|header| header.value.to_string()),
        body: serde_json::from_reader(incoming.as_reader()).unwrap_or_default(),
    }
}

fn envelope(request: &Request, content: &str) -> Value {
    let message = json!({"role": "assistant", "content": content});
    if request.route == "/api/chat" {
        return json!({"model": request.body["model"], "created_at": "", "message": message, "done": true});
    }
    json!({"choices": [{"message": message, "finish_reason": "stop"}]})
}
