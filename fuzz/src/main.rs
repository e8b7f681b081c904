//! The libFuzzer entry point. `scripts/fuzz` runs it.
#![no_main]

use recov_fuzz::Target;
use std::sync::LazyLock;

static TARGET: LazyLock<Target> = LazyLock::new(|| {
    // libFuzzer's own hook would also stop at the panics of third-party parsers, which are caught.
    std::panic::set_hook(Box::new(|panic| eprintln!("{panic}")));
    Target::named(&std::env::var("RECOV_FUZZ").unwrap())
});

libfuzzer_sys::fuzz_target!(
    init: {
        if let Some(corpus) = std::env::var_os("RECOV_FUZZ_CORPUS") {
            for (index, seed) in TARGET.seeds().into_iter().enumerate() {
                std::fs::write(std::path::Path::new(&corpus).join(format!("seed-{index}")), seed).unwrap();
            }
        }
    },
    |input: &[u8]| {
        TARGET.run(input);
    }
);
