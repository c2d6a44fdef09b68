//! Linear constraints as people write them: `tip <= root`, `2*a + b <= 10`, `r1 + 0.5 <= r2 <= r3`.

use mftree::Kind;

use super::parameters::Parameter;
use crate::text;

/// The sum of each coefficient times its parameter is at most `most`.
#[derive(Debug, PartialEq)]
pub struct Inequality {
    pub coefficients: Vec<f64>,
    pub most: f64,
    /// The job's text, which may hold several.
    pub text: String,
}

const SIGNS: [(&str, f64); 6] =
    [("<=", 1.0), (">=", -1.0), ("\u{2264}", 1.0), ("\u{2265}", -1.0), ("<", 1.0), (">", -1.0)];

/// A coefficient for each parameter, and then the constant.
type Sum = Vec<f64>;

struct Parser<'a> {
    rest: &'a str,
    parameters: &'a [Parameter],
}

/// One inequality for each comparison in the text.
pub fn parse(text: &str, parameters: &[Parameter]) -> Result<Vec<Inequality>, String> {
    let mut parser = Parser { rest: text.trim(), parameters };
    let (mut left, mut inequalities) = (parser.sum()?, Vec::new());
    while let Some(&(_, sign)) = SIGNS.iter().find(|(symbol, _)| parser.take(symbol)) {
        let right = parser.sum()?;
        let mut coefficients: Sum =
            left.iter().zip(&right).map(|(left, right)| sign * (left - right)).collect();
        let most = -coefficients.pop().unwrap_or_default();
        if !most.is_finite() || coefficients.iter().any(|coefficient| !coefficient.is_finite()) {
            return Err("it divides by zero, or has too large a number".into());
        }
        inequalities.push(Inequality { coefficients, most, text: text.into() });
        left = right;
    }
    match parser.rest.chars().next() {
        None if inequalities.is_empty() => Err("it needs a <= or a >=".into()),
        None => Ok(inequalities),
        Some('=') => {
            Err("it must use <= or >=. For an equality, let the program work out one parameter".into())
        }
        Some(_) => Err(format!("one of + - * / <= >= must come before \"{}\"", parser.rest)),
    }
}

impl Parser<'_> {
    fn take(&mut self, symbol: &str) -> bool {
        self.rest.strip_prefix(symbol).map(|rest| self.rest = rest.trim_start()).is_some()
    }

    fn sum(&mut self) -> Result<Sum, String> {
        let mut sum = self.product()?;
        while self.rest.starts_with(['+', '-']) {
            sum.iter_mut().zip(self.product()?).for_each(|(sum, term)| *sum += term);
        }
        Ok(sum)
    }

    fn product(&mut self) -> Result<Sum, String> {
        let constant = |sum: &Sum| match sum.split_last() {
            Some((&constant, rest)) if rest.iter().all(|&coefficient| coefficient == 0.0) => Some(constant),
            _ => None,
        };
        let mut product = self.factor()?;
        while self.rest.starts_with(['*', '/']) {
            let divides = !self.take("*") && self.take("/");
            let factor = self.factor()?;
            product = match (constant(&product), constant(&factor), divides) {
                (_, Some(number), _) => scaled(product, if divides { number.recip() } else { number }),
                (Some(number), None, false) => scaled(factor, number),
                _ => {
                    return Err(
                        "it is not linear. Let the program print it, and limit it under [outputs]".into()
                    );
                }
            };
        }
        Ok(product)
    }

    fn factor(&mut self) -> Result<Sum, String> {
        if self.take("-") {
            return Ok(scaled(self.factor()?, -1.0));
        } else if self.take("+") {
            return self.factor();
        } else if self.take("(") {
            let sum = self.sum()?;
            return if self.take(")") { Ok(sum) } else { Err("a `)` is missing".into()) };
        }
        let (rest, mut sum) = (self.rest, vec![0.0; self.parameters.len() + 1]);
        let in_word = |letter: char| letter.is_alphanumeric() || letter == '_';
        let starts = |name: &str| rest.strip_prefix(name).is_some_and(|after| !after.starts_with(in_word));
        let named = self.parameters.iter().enumerate().filter(|(_, parameter)| starts(&parameter.name));
        if let Some((index, parameter)) = named.max_by_key(|(_, parameter)| parameter.name.len()) {
            if parameter.kind == Kind::Categorical {
                return Err(format!("`{}` has choices, which have no order", parameter.name));
            }
            sum[index] = 1.0;
            self.take(&parameter.name);
        } else if rest.starts_with(|letter: char| letter.is_ascii_digit() || letter == '.')
            && let Some((length, number)) =
                (1..=rest.len()).rev().find_map(|length| Some((length, rest.get(..length)?.parse().ok()?)))
        {
            sum[self.parameters.len()] = number;
            self.take(&rest[..length]);
        } else {
            let word = rest.split(|letter| !in_word(letter)).next().unwrap_or_default();
            let fix = text::suggestion(word, self.parameters.iter().map(|parameter| parameter.name.as_str()));
            return Err(match word {
                "" => format!("a number or a parameter must come before \"{rest}\""),
                _ => format!(
                    "`{word}` is no parameter. {fix} An output is limited by `min` or `max` in [outputs]"
                ),
            });
        }
        Ok(sum)
    }
}

fn scaled(sum: Sum, factor: f64) -> Sum {
    sum.into_iter().map(|term| term * factor).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Result<Vec<(Vec<f64>, f64)>, String> {
        let parameter = |name: &str| Parameter {
            name: name.into(),
            kind: Kind::Real,
            lower: 0.0,
            upper: 1.0,
            choices: vec![],
        };
        let inequalities = parse(text, &["a", "ab", "e"].map(parameter))?;
        Ok(inequalities.into_iter().map(|one| (one.coefficients, one.most)).collect())
    }

    #[test]
    fn inequalities_are_read_as_written() {
        assert_eq!(parsed("a<=ab").unwrap(), [(vec![1.0, -1.0, 0.0], 0.0)]);
        assert_eq!(parsed("2*(a - 1e-1*e) - ab/4 >= -3").unwrap(), [(vec![-2.0, 0.25, 0.2], 3.0)]);
        assert_eq!(
            parsed("a + .5 < ab <= 2").unwrap(),
            [(vec![1.0, -1.0, 0.0], -0.5), (vec![0.0, 1.0, 0.0], 2.0)]
        );
    }

    #[test]
    fn anything_else_gets_its_cause() {
        for (text, cause) in [
            ("a * ab <= 1", "not linear"),
            ("1 / a <= 1", "not linear"),
            ("a = 1", "equality"),
            ("a + ab", "needs a <="),
            ("abb <= 1", "Did you mean `ab`"),
            ("a <= 1,5", "must come before \",5\""),
            ("a / 0 <= 1", "divides by zero"),
            ("(a <= 1", "`)`"),
            ("a <=", "a number or a parameter"),
        ] {
            assert!(parsed(text).unwrap_err().contains(cause), "{text}");
        }
    }
}
