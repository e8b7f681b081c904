//! Serves the page on loopback, under a random path that only its user knows.

use crate::{api, comparison};
use axum::extract::{Path, State};
use axum::http::header::{self, HeaderName, HeaderValue};
use axum::http::{StatusCode, uri::Authority};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use recov_session::{Comparison, Regression, Session, Side, Unanswered, Worker};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};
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
    "causes.js",
    "dom.js",
    "files.js",
    "graph.css",
    "history.js",
    "icon.svg",
    "index.html",
    "layout.css",
    "listing.js",
    "main.js",
    "panes.js",
    "regress.css",
    "regress.html",
    "regress.js",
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

pub enum Shown {
    Run(Box<Session>),
    /// Each run has its own page too, under `passing/` and `failing/`.
    Regression(Box<(Comparison, Regression)>),
}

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
    pub fn serve(self, shown: Shown) -> io::Result<()> {
        let first = if matches!(shown, Shown::Run(_)) { "index.html" } else { "regress.html" };
        let routes = Router::new()
            .route("/{token}/", get(move || async move { file(first) }))
            .route(
                "/{token}/{name}",
                get(|Path((_, name)): Path<(String, String)>| async move { file(&name) }),
            )
            .route("/{token}/ask", post(|State(worker), Json(request)| ask(worker, None, request)))
            .route("/{token}/{name}/", get(|_: Path<(String, Side)>| async { file("index.html") }))
            .route(
                "/{token}/{name}/{file}",
                get(|Path((_, _, name)): Path<(String, Side, String)>| async move { file(&name) }),
            )
            .route(
                "/{token}/{name}/ask",
                post(|State(worker), Path((_, side)): Path<(String, Side)>, Json(request)| {
                    ask(worker, Some(side), request)
                }),
            )
            .layer(from_fn_with_state(Arc::<str>::from(format!("/{}/", self.token)), guard))
            .with_state(Arc::new(Worker::start(move || shown)?));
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

async fn ask(worker: Arc<Worker<Shown>>, side: Option<Side>, request: Value) -> Response {
    let job = move |shown: &mut Shown| match (&*shown, side) {
        (Shown::Run(session), _) => answer(request, |request| api::answer(session, request)),
        (Shown::Regression(both), Some(side)) => {
            answer(request, |request| api::answer(both.0.run(side), request))
        }
        (Shown::Regression(both), None) => {
            answer(request, |request| comparison::answer(&both.0, &both.1, request))
        }
    };
    worker.ask(job).await.unwrap_or_else(|crashed| {
        (StatusCode::INTERNAL_SERVER_ERROR, crashed.to_string()).into_response()
    })
}

fn answer<R: DeserializeOwned>(
    request: Value,
    work: impl FnOnce(R) -> Result<Value, Unanswered>,
) -> Response {
    match serde_json::from_value(request).map(work) {
        Ok(Ok(answer)) => Json(json!({"answer": answer})).into_response(),
        // Part of ordinary use, as when a watched variable is out of scope.
        Ok(Err(refusal)) => Json(json!({"refusal": refusal.to_string()})).into_response(),
        Err(malformed) => (StatusCode::BAD_REQUEST, malformed.to_string()).into_response(),
    }
}
