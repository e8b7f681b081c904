//! The figures for one way of asking.

use serde_json::Value;
use std::time::Duration;

#[derive(Default)]
pub struct Tally {
    queries: usize,
    failed: usize,
    right: usize,
    inferred: usize,
    inferred_right: usize,
    questions: usize,
    time: Duration,
    recoveries: usize,
    slots_given: usize,
    slots_true: usize,
    slots_right: usize,
}

impl Tally {
    /// `reply` is null if the query failed. `replayed` is replay's best answer.
    pub fn add(&mut self, reply: &Value, truth: &[String], replayed: &Value, time: Duration) {
        let best = &reply["answers"][0];
        let is_true = |key: &str| truth.iter().any(|at| best[key]["at"] == **at);
        let (is_right, is_inferred) =
            (is_true("defined_at") || is_true("last_write"), best["evidence"] == "inferred");
        let exchanges = reply["exchanges"].as_array().map_or(&[][..], Vec::as_slice);
        self.queries += 1;
        self.failed += usize::from(reply.is_null());
        self.right += usize::from(is_right);
        self.inferred += usize::from(is_inferred);
        self.inferred_right += usize::from(is_inferred && is_right);
        self.questions += exchanges.len();
        self.time += time;
        if let Some(recovery) = exchanges.iter().find(|one| one["part"] == "recovery") {
            self.add_recovery(recovery, replayed);
        }
    }

    /// A slot is right if the whole way to it is.
    fn add_recovery(&mut self, exchange: &Value, replayed: &Value) {
        let path = replayed["path"].as_str().filter(|_| replayed["evidence"] == "replayed");
        let way = path.zip(root_in(exchange)).and_then(|(path, root)| path.strip_prefix(root));
        let Some(way) = way.filter(|way| way.starts_with(['.', '['])) else { return };
        let starts: Vec<usize> =
            way.match_indices(['.', '[']).map(|found| found.0).chain([way.len()]).collect();
        let truth: Vec<&str> = starts.windows(2).map(|ends| &way[ends[0]..ends[1]]).collect();
        let reply: Value = serde_json::from_str(exchange["reply"].as_str().unwrap_or_default())
            .unwrap_or_default();
        let given = reply["way"].as_array().map_or(&[][..], Vec::as_slice);
        self.recoveries += 1;
        self.slots_given += given.len();
        self.slots_true += truth.len();
        self.slots_right +=
            given.iter().zip(truth).take_while(|(hop, slot)| hop["slot"] == *slot).count();
    }

    pub fn rows(&self) -> Vec<(&'static str, String)> {
        let share = |part: usize, whole: usize| {
            format!("{part}/{whole} {:3}%", (100 * part + whole / 2) / whole.max(1))
        };
        let mean = |sum: f64, count: usize| format!("{:.1}", sum / count.max(1) as f64);
        vec![
            ("right, by any label", share(self.right, self.queries)),
            ("right and inferred", share(self.inferred_right, self.queries)),
            ("wrong and inferred", share(self.inferred - self.inferred_right, self.queries)),
            ("failed", share(self.failed, self.queries)),
            ("recoveries compared", self.recoveries.to_string()),
            ("recovery's precision, in slots", share(self.slots_right, self.slots_given)),
            ("recovery's recall, in slots", share(self.slots_right, self.slots_true)),
            ("questions per query", mean(self.questions as f64, self.queries - self.failed)),
            ("seconds per query", mean(self.time.as_secs_f64(), self.queries)),
        ]
    }
}

/// The prompt names the object that the way starts from on the line after the question.
fn root_in(exchange: &Value) -> Option<&str> {
    let mut lines =
        exchange["prompt"].as_str()?.lines().skip_while(|line| !line.starts_with("| Asked: "));
    Some(lines.nth(1)?.strip_prefix("| ")?.rsplit_once(" is ")?.0)
}

#[cfg(test)]
mod tests {
    use super::*;
    use serde_json::json;

    #[test]
    fn a_slot_counts_only_on_the_right_way() {
        let way = json!({"way": [{"slot": ".table"}, {"slot": "[1]"}, {"slot": ".value"}, {"slot": ".x"}]});
        let recovery = json!({"part": "recovery", "prompt": "| Asked: m.get(1)\n| m is HashMap#1", "reply": way.to_string()});
        let reply = json!({"answers": [{"evidence": "inferred", "defined_at": {"at": "A.java:1"}}], "exchanges": [recovery]});
        let mut tally = Tally::default();
        let replayed = json!({"evidence": "replayed", "path": "m.table[0].value"});
        tally.add(&reply, &["A.java:2".to_owned()], &replayed, Duration::ZERO);
        assert_eq!((tally.slots_right, tally.slots_given, tally.slots_true), (1, 4, 3));
        assert_eq!((tally.right, tally.inferred, tally.inferred_right), (0, 1, 0));
    }
}
