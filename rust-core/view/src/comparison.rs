//! What the page of two runs may ask about both. It asks about each as `api` says.

use crate::place::Place;
use recov_session::{Cause, Comparison, Difference, Half, Regression, Side, Unanswered, printable};
use serde::Deserialize;
use serde_json::{Value, json};

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "lowercase")]
pub enum Request {
    Regression,
    Counterpart { side: Side, step: u32 },
}

pub fn answer(
    comparison: &Comparison,
    regression: &Regression,
    request: Request,
) -> Result<Value, Unanswered> {
    Ok(match request {
        Request::Regression => {
            json!({"test": regression.test, "step": Place::from(regression.step.clone()),
            "causes": regression.causes.iter().map(cause).collect::<Value>(),
            "first_divergence": regression.first_divergence.as_ref().map(difference), "notes": regression.notes})
        }
        Request::Counterpart { side, step } => json!(comparison.counterpart(side, step)?),
    })
}

fn cause(cause: &Cause) -> Value {
    let hunk = cause.hunk.iter().map(|line| {
        json!({"passing": line.passing, "failing": line.failing, "text": printable(&line.text.replace('\t', "    "))})
    });
    json!({"at": cause.at, "side": cause.side, "file": cause.file, "standing": cause.standing, "evidence": cause.evidence,
        "missing_after": cause.missing_after, "hunk": hunk.collect::<Value>(),
        "chain": cause.chain.iter().map(difference).collect::<Value>()})
}

fn difference(link: &Difference) -> Value {
    let half = |half: &Half| json!({"step": Place::from(half.step.clone()), "value": half.value});
    json!({"what": link.what, "passing": link.passing.as_ref().map(half), "failing": link.failing.as_ref().map(half),
        "evidence": link.evidence, "omitted": link.omitted})
}
