//! A recursive-descent parser for the part of Java that names a value.

use super::syntax::Expression;
use super::tokens::{Token, tokens};
use crate::refusal::{Refusal, Result};
use recov_bytecode::{Binary, Kind, Value};

/// Keeps the recursion of parsing and of evaluating within any thread's stack.
const MOST_TOKENS: usize = 400;
const EXAMPLES: &str = r#"write a variable, a path such as cart.items[0], or a call such as map.get("ann"), quoted for your shell"#;

type Parsed<T> = std::result::Result<T, String>;

pub fn parse(text: &str) -> Result<Expression> {
    let parsed = tokens(text).and_then(|tokens| {
        if tokens.len() > MOST_TOKENS {
            return Err(format!("it has more than {MOST_TOKENS} parts"));
        }
        let mut parser = Parser { rest: &tokens };
        let expression = parser.sum()?;
        if parser.rest.is_empty() { Ok(expression) } else { Err(parser.expected("the end")) }
    });
    let shown: String = text.chars().take(100).collect();
    parsed.map_err(|why| Refusal::new(format!("cannot read `{shown}`: {why}"), EXAMPLES))
}

struct Parser<'t> {
    rest: &'t [Token],
}

impl Parser<'_> {
    fn sum(&mut self) -> Parsed<Expression> {
        self.chain(&[('+', Binary::Add), ('-', Binary::Subtract)], Self::product)
    }

    fn product(&mut self) -> Parsed<Expression> {
        self.chain(
            &[('*', Binary::Multiply), ('/', Binary::Divide), ('%', Binary::Remainder)],
            Self::unary,
        )
    }

    fn chain(
        &mut self,
        operators: &[(char, Binary)],
        operand: fn(&mut Self) -> Parsed<Expression>,
    ) -> Parsed<Expression> {
        let mut left = operand(self)?;
        while let Some(&(_, operation)) = operators.iter().find(|operator| self.eat(operator.0)) {
            left = Expression::Arithmetic(operation, left.into(), operand(self)?.into());
        }
        Ok(left)
    }

    fn unary(&mut self) -> Parsed<Expression> {
        if self.eat('-') {
            let minus_one = Expression::Primitive(Kind::Int, Value::Int(-1));
            return Ok(Expression::Arithmetic(
                Binary::Multiply,
                minus_one.into(),
                self.unary()?.into(),
            ));
        }
        if let [Token::Mark('('), Token::Word(name), Token::Mark(')'), next, ..] = self.rest
            && (Kind::of_keyword(name).is_some()
                || !matches!(next, Token::Mark(mark) if *mark != '('))
        {
            self.rest = &self.rest[3..];
            let inner = self.unary()?.into();
            return Ok(match Kind::of_keyword(name) {
                Some(kind) => Expression::Cast(kind, inner),
                None => Expression::CastToClass(name.clone(), inner),
            });
        }
        let mut expression = self.primary()?;
        loop {
            expression = if self.eat('.') {
                let name = self.word()?;
                match self.arguments()? {
                    Some(arguments) => Expression::Call(Some(expression.into()), name, arguments),
                    None => Expression::Field(expression.into(), name),
                }
            } else if self.eat('[') {
                let index = self.sum()?;
                self.expect(']')?;
                Expression::Index(expression.into(), index.into())
            } else {
                return Ok(expression);
            };
        }
    }

    fn primary(&mut self) -> Parsed<Expression> {
        let literal = match self.rest.first() {
            Some(Token::Primitive(kind, value)) => Expression::Primitive(*kind, *value),
            Some(Token::Text(text)) => Expression::Text(text.clone()),
            Some(Token::Mark('(')) => {
                self.eat('(');
                let inner = self.sum()?;
                return self.expect(')').map(|()| inner);
            }
            _ => return self.named(),
        };
        self.rest = &self.rest[1..];
        Ok(literal)
    }

    fn named(&mut self) -> Parsed<Expression> {
        let name = self.word()?;
        Ok(match name.as_str() {
            "null" => Expression::Null,
            "true" | "false" => {
                Expression::Primitive(Kind::Boolean, Value::Int((name == "true").into()))
            }
            "new" => {
                let mut class = self.word()?;
                while self.eat('.') {
                    class = format!("{class}.{}", self.word()?);
                }
                self.skip_type_arguments();
                Expression::New(class, self.arguments()?.ok_or_else(|| self.expected("`(`"))?)
            }
            _ => match self.arguments()? {
                Some(arguments) => Expression::Call(None, name, arguments),
                None => Expression::Name(name),
            },
        })
    }

    /// They are erased, so they make no difference.
    fn skip_type_arguments(&mut self) {
        if self.eat('<') {
            let end = self.rest.iter().position(|token| *token == Token::Mark('('));
            self.rest = &self.rest[end.unwrap_or(self.rest.len())..];
        }
    }

    /// `None` if no `(` comes next.
    fn arguments(&mut self) -> Parsed<Option<Vec<Expression>>> {
        if !self.eat('(') {
            return Ok(None);
        }
        let mut arguments = Vec::new();
        while !self.eat(')') {
            if !arguments.is_empty() && !self.eat(',') {
                return Err(self.expected("`,` or `)`"));
            }
            arguments.push(self.sum()?);
        }
        Ok(Some(arguments))
    }

    fn word(&mut self) -> Parsed<String> {
        let [Token::Word(word), rest @ ..] = self.rest else { return Err(self.expected("a name")) };
        self.rest = rest;
        Ok(word.clone())
    }

    fn eat(&mut self, mark: char) -> bool {
        self.rest.strip_prefix(&[Token::Mark(mark)]).map(|rest| self.rest = rest).is_some()
    }

    fn expect(&mut self, mark: char) -> Parsed<()> {
        if self.eat(mark) { Ok(()) } else { Err(self.expected(&format!("`{mark}`"))) }
    }

    fn expected(&self, what: &str) -> String {
        let next_token = match self.rest.first() {
            None => "nothing more".to_owned(),
            Some(Token::Word(word)) => format!("`{word}`"),
            Some(Token::Mark(mark)) => format!("`{mark}`"),
            Some(_) => "a literal".to_owned(),
        };
        format!("expected {what}, found {next_token}")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn casts_and_parentheses_are_told_apart() {
        assert!(matches!(parse("(Cart) item"), Ok(Expression::CastToClass(..))));
        assert_eq!(parse("a[(i) - 1]").unwrap(), parse("a[i-1]").unwrap());
        assert_ne!(parse("a[(i + 1) * 2]").unwrap(), parse("a[i + 1 * 2]").unwrap());
    }

    #[test]
    fn type_arguments_are_passed_over() {
        for generic in ["new HashMap<>(4)", "new HashMap<String, List<Integer>>(4)"] {
            assert_eq!(parse(generic).unwrap(), parse("new HashMap(4)").unwrap());
        }
    }

    #[test]
    fn a_mistake_is_named() {
        let problem = |text: &str| parse(text).unwrap_err().problem;
        assert_eq!(problem("a[0"), "cannot read `a[0`: expected `]`, found nothing more");
        assert_eq!(
            problem("m.get('ann')"),
            "cannot read `m.get('ann')`: a string needs double quotes"
        );
        assert!(problem(&"(".repeat(100_000)).ends_with("it has more than 400 parts"));
    }
}
