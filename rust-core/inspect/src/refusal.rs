//! Questions that cannot be asked.

/// Why a question cannot be asked, and what to do instead.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{problem}; {advice}")]
pub struct Refusal {
    pub problem: String,
    pub advice: String,
}

pub type Result<T> = std::result::Result<T, Refusal>;

const MOST_CHOICES: usize = 20;

impl Refusal {
    pub fn new(problem: impl Into<String>, advice: impl Into<String>) -> Self {
        Self { problem: problem.into(), advice: advice.into() }
    }

    /// For a name that is not among `choices`, which `heading` introduces.
    pub fn misspelt(problem: String, name: &str, heading: &str, choices: &[String]) -> Self {
        let mut distinct: Vec<&str> = Vec::new();
        for choice in choices {
            if !distinct.contains(&choice.as_str()) {
                distinct.push(choice);
            }
        }
        let distance = |choice: &&&str| {
            strsim::damerau_levenshtein(&name.to_lowercase(), &choice.to_lowercase())
        };
        let nearest = distinct
            .iter()
            .min_by_key(distance)
            .filter(|best| distance(best) * 3 <= name.len().max(3));
        let guess = nearest.map(|best| format!("did you mean `{best}`? ")).unwrap_or_default();
        let list = match distinct.len() {
            0 => "none".to_owned(),
            1..=MOST_CHOICES => distinct.join(", "),
            all => {
                format!("{} and {} more", distinct[..MOST_CHOICES].join(", "), all - MOST_CHOICES)
            }
        };
        Self::new(problem, format!("{guess}{heading}: {list}"))
    }
}
