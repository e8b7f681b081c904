//! Serves the page on loopback, under a random path that only its user knows.

use crate::api::{self, Request};
use axum::extract::{Path, State};
use axum::http::header::{self, HeaderName, HeaderValue};
use axum::http::{StatusCode, uri::Authority};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use recov_query::{Session, Worker};
use std::io;
use std::net::{Ipv4Addr, TcpListener};
use std::sync::Arc;
use subtle::ConstantTimeEq;

macro_rules! embedded {
    ($($name:literal),* $(,)?) => { &[$(($name, include_str!(concat!("../page/", $name)))),*] };
}

const FILES: &[(&str, &str)] = embedded![
    "address.js",
    "api.js",
    "calls.js",
    "dom.js",
    "files.js",
    "graph.css",
    "history.js",
    "icon.svg",
    "index.html",
    "layout.css",
    "main.js",
    "panes.js",
    "search.js",
    "slice.js",
    "source.css",
    "source.js",
    "stack.js",
    "stepping.js",
    "theme.css",
    "timeline.js",
    "variables.js",
    "why.js",
];

/// Any port will do, so that a tunnel works. A page from elsewhere comes with its own name.
const OWN_HOSTS: [&str; 3] = ["127.0.0.1", "localhost", "[::1]"];

const SAFEGUARDS: [(HeaderName, &str); 4] = [
    (
        header::CONTENT_SECURITY_POLICY,
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'",
    ),
    (header::REFERRER_POLICY, "no-referrer"),
    (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
    (header::CACHE_CONTROL, "no-store"),
];

pub struct Server {
    listener: TcpListener,
    token: String,
}

impl Server {
    /// Port 0 is any free one.
    pub fn listen(port: u16) -> io::Result<Self> {
        let mut random = [0; 16];
        getrandom::fill(&mut random).map_err(|error| io::Error::other(error.to_string()))?;
        let token = format!("{:032x}", u128::from_le_bytes(random));
        Ok(Self { listener: TcpListener::bind((Ipv4Addr::LOCALHOST, port))?, token })
    }

    pub fn address(&self) -> io::Result<String> {
        Ok(format!("http://{}/{}/", self.listener.local_addr()?, self.token))
    }

    /// Until the process ends.
    pub fn serve(self, session: Session) -> io::Result<()> {
        let routes = Router::new()
            .route("/{token}/", get(|| async { file("index.html") }))
            .route(
                "/{token}/{name}",
                get(|Path((_, name)): Path<(String, String)>| async move { file(&name) }),
            )
            .route("/{token}/ask", post(ask))
            .layer(from_fn_with_state(Arc::<str>::from(format!("/{}/", self.token)), guard))
            .with_state(Arc::new(Worker::start(move || session)?));
        self.listener.set_nonblocking(true)?;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        runtime.block_on(async {
            axum::serve(tokio::net::TcpListener::from_std(self.listener)?, routes).await
        })
    }
}

async fn guard(
    State(prefix): State<Arc<str>>,
    request: axum::extract::Request,
    next: Next,
) -> Response {
    let host = request
        .headers()
        .get(header::HOST)
        .and_then(|host| Authority::try_from(host.as_bytes()).ok());
    let given = request.uri().path().as_bytes().get(..prefix.len()).unwrap_or_default();
    let mut response = if !host.is_some_and(|host| OWN_HOSTS.contains(&host.host())) {
        (StatusCode::FORBIDDEN, "Recov answers only at 127.0.0.1 or localhost.").into_response()
    } else if !bool::from(given.ct_eq(prefix.as_bytes())) {
        (
            StatusCode::FORBIDDEN,
            "Open the whole address that `recov view` printed; it is new each time.",
        )
            .into_response()
    } else {
        next.run(request).await
    };
    response
        .headers_mut()
        .extend(SAFEGUARDS.map(|(name, value)| (name, HeaderValue::from_static(value))));
    response
}

fn file(name: &str) -> Response {
    let Some((_, text)) = FILES.iter().find(|file| file.0 == name) else {
        return StatusCode::NOT_FOUND.into_response();
    };
    let kind = match name.rsplit('.').next() {
        Some("js") => "text/javascript; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/html; charset=utf-8",
    };
    ([(header::CONTENT_TYPE, kind)], *text).into_response()
}

async fn ask(State(worker): State<Arc<Worker<Session>>>, Json(request): Json<Request>) -> Response {
    match worker.ask(|session| api::answer(session, request)).await {
        Ok(Ok(answer)) => Json(serde_json::json!({"answer": answer})).into_response(),
        // Part of ordinary use, as when a watched variable is out of scope.
        Ok(Err(refusal)) => {
            Json(serde_json::json!({"refusal": refusal.to_string()})).into_response()
        }
        Err(crashed) => (StatusCode::INTERNAL_SERVER_ERROR, crashed.to_string()).into_response(),
    }
}
