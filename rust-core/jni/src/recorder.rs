//! The one recording of this process. It collects records from the threads' buffers (`lanes`), and
//! sends them over a channel to the thread that stores them (`sink`).

use crate::lanes::Lanes;
use crate::sink::{Message, Sink};
use crate::warnings::{warn, warn_of_fault};
use crossbeam_channel::{Sender, bounded};
use recov_trace::{Chunk, Fingerprint, Header, Secrets, Sweep, Trace, recent};
use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::thread;
use std::time::{Duration, SystemTime};

/// When the channel is full, the program waits. Nothing is dropped.
const CHANNEL_CAPACITY: usize = 32;
const BYTES_WORTH_A_SWEEP: usize = 128 * 1024;
/// How much of its trace a killed program can lose.
const SWEEP_PERIOD: Duration = Duration::from_millis(250);

static RECORDER: OnceLock<Recorder> = OnceLock::new();

pub struct Recorder {
    pub header: Header,
    lanes: Mutex<Lanes>,
    sink: Sender<Message>,
    secrets: Mutex<Secrets>,
}

impl Recorder {
    pub fn get() -> Option<&'static Self> {
        RECORDER.get()
    }

    /// The error is worded for the user.
    pub fn start(mut settings: BTreeMap<String, String>) -> Result<(), String> {
        std::panic::set_hook(Box::new(|panic| {
            warn_of_fault(&format!("a bug in Recov, which {panic}").replace('\n', " "))
        }));
        // A log that cannot be written is no reason to leave the program unrecorded.
        if let Err(refusal) = recov_session::start_log() {
            warn(&refusal.to_string());
        }
        // Java looks the zone up only when it is first needed, and asking it now would be slow.
        if let Some(zone) = settings.get_mut("user.timezone").filter(|zone| zone.is_empty()) {
            *zone = std::env::var("TZ")
                .ok()
                .or_else(|| iana_time_zone::get_timezone().ok())
                .unwrap_or_default();
        }
        let mut header = Header {
            recov_version: env!("CARGO_PKG_VERSION").to_owned(),
            started_unix_seconds: SystemTime::UNIX_EPOCH.elapsed().map_or(0, |age| age.as_secs()),
            working_folder: std::env::current_dir().unwrap_or_default().display().to_string(),
            settings,
            jdk: None,
        };
        header.jdk = Fingerprint::of(&header.jdk_image()).ok();
        let sink = Sink::create(header.clone())?;
        let (sender, receiver) = bounded(CHANNEL_CAPACITY);
        let recorder = RECORDER.get_or_init(|| Self {
            header,
            lanes: Mutex::default(),
            secrets: Mutex::default(),
            sink: sender,
        });
        spawn("recov-sink", move || sink.run(&receiver))?;
        spawn("recov-sweep", || {
            loop {
                thread::sleep(SWEEP_PERIOD);
                recorder.sweep(&mut recorder.lanes());
            }
        })
    }

    pub fn lanes(&self) -> MutexGuard<'_, Lanes> {
        self.lanes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn secrets(&self) -> MutexGuard<'_, Secrets> {
        self.secrets.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Changes the lanes, and passes on what they have gathered if that is enough.
    pub fn with_lanes<T>(&self, change: impl FnOnce(&mut Lanes) -> T) -> T {
        let mut lanes = self.lanes();
        let result = change(&mut lanes);
        if lanes.waiting_bytes() >= BYTES_WORTH_A_SWEEP {
            self.sweep(&mut lanes);
        }
        result
    }

    pub fn add(&self, chunk: Chunk) {
        self.send(Message::Chunk(chunk));
    }

    /// The run up to now.
    pub fn snapshot(&self) -> Option<Trace> {
        Some(Trace::from_iter(self.redacted(self.since(0)?)))
    }

    /// The last `bytes` of records, and in any case those from this tick on that are still held.
    pub fn last_part(&self, bytes: u64, since: u64) -> Option<Vec<Chunk>> {
        Some(self.redacted(recent(self.since(since)?, Sweep::record_bytes, bytes, since)))
    }

    fn since(&self, tick: u64) -> Option<Vec<Chunk>> {
        self.sweep(&mut self.lanes());
        let (reply, answer) = bounded(1);
        self.send(Message::Snapshot(tick, reply));
        answer.recv().ok()
    }

    fn redacted(&self, mut chunks: Vec<Chunk>) -> Vec<Chunk> {
        let redactor = self.secrets().redactor();
        if let Some(redactor) = redactor {
            chunks.iter_mut().for_each(|chunk| redactor.apply(chunk));
        }
        chunks
    }

    /// Returns once the file is complete.
    pub fn finish(&self) {
        self.sweep(&mut self.lanes());
        let (reply, answer) = bounded(1);
        let redactor = self.secrets().redactor();
        self.send(Message::Finish(redactor, reply));
        if answer.recv().is_err() {
            warn_of_fault("the recorder failed");
        }
    }

    /// Sends while holding the lanes, so that sweeps arrive in order.
    fn sweep(&self, lanes: &mut Lanes) {
        if let Some(sweep) = lanes.sweep() {
            self.send(Message::Sweep(sweep));
        }
    }

    /// Once the sink has ended, threads that still run go unrecorded.
    fn send(&self, message: Message) {
        self.sink.send(message).ok();
    }
}

fn spawn(name: &str, work: impl FnOnce() + Send + 'static) -> Result<(), String> {
    let spawned = thread::Builder::new().name(name.to_owned()).spawn(work);
    spawned.map(drop).map_err(|error| format!("the recorder cannot start a thread: {error}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn once_the_sink_has_panicked_the_program_waits_for_nothing() {
        let (sink, messages) = bounded::<Message>(1);
        spawn("sink", move || panic!("at a message: {}", messages.recv().is_ok())).unwrap();
        let (header, lanes, secrets) = Default::default();
        let recorder = Recorder { header, lanes, sink, secrets };
        for _ in 0..2 * CHANNEL_CAPACITY {
            recorder.add(Chunk::End);
        }
        assert_ne!(recorder.with_lanes(|lanes| lanes.renew(0, 512)), 0);
        assert!(recorder.snapshot().is_none());
        recorder.finish();
    }
}
