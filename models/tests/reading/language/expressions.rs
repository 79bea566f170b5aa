//! The values of expressions, and that every shortcut agrees with exact evaluation.

use super::*;

/// The value of a constant expression, which is always computed in exact fractions.
fn value(expression: &str) -> Result<String> {
    let model = with(Prism, "module m endmodule", |flags| {
        flags.source.show = vec![expression.to_owned()];
    })?;
    let (label, states) = model.labels().iter().find(|(name, _)| name.starts_with('(')).unwrap();
    Ok(match label.rsplit_once(")=").filter(|_| !label.ends_with(')')) {
        Some((_, number)) => number.to_owned(),
        None => (states.len() == 1).to_string(),
    })
}

#[test]
fn operators_and_functions() {
    for (expression, expected) in [
        ("-2^2", "4"),
        ("2^3^2", "512"),
        ("7-2-1", "4"),
        ("12/2/3", "2"),
        ("1+2*3", "7"),
        ("!1=2", "true"),
        ("true = !false & false", "false"),
        ("false => false => false", "true"),
        ("true | false <=> false", "false"),
        ("1<2 = 2<3", "true"),
        ("false ? 1 : true ? 2 : 3", "2"),
        (".5 + 25e-2 + 1E+1", "43/4"),
        ("0.1+0.2 = 0.3", "true"),
        ("floor(0.29*100)", "29"),
        ("mod(-6,3) + mod(-7,3)", "2"),
        ("2 * 7 % 4", "6"),
        ("round(-2.5) + round(2.5)", "1"),
        ("ceil(-1/2) + floor(-1/2)", "-1"),
        ("func(max, 1, 2.5, 2) + min(3)", "11/2"),
        ("pow(2.0,-1)", "1/2"),
        ("pow(0,0)", "1"),
        ("pow(-1, 10000000000000000000001)", "-1"),
        ("pow(2,64)", "18446744073709551616"),
        ("pow(27/8, -2/3)", "4/9"),
        ("log(8,4)", "3/2"),
        ("log(1/9,3) + log(1,7)", "-2"),
        ("floor(log(1000,2)) + ceil(log(1000,2))", "19"),
        ("round(pow(7,0.5))", "3"),
        ("pow(2,0.5) > 1.41421356 & 1.41421357 > pow(2,0.5)", "true"),
        ("ceil(log(0.000001, 0.999))", "13809"),
        ("floor(log(1e-300, 0.9999999))", "6907754933"),
        ("floor(1 + pow(2,0.5)) + round(-pow(3,0.5))", "0"),
        ("floor(1e30 * pow(2,0.5))", "1414213562373095048801688724209"),
        ("floor(1e30 * log(2,10))", "301029995663981195213738894724"),
        ("floor(1e20 * pow(10, 1/1000000007))", "100000000230258507952"),
        ("ceil(log(100,10) / log(3,10))", "5"),
        ("floor(100 * pow(pow(2,0.5), pow(2,0.5)))", "163"),
        ("floor(pow(-pow(2,0.5), 3))", "-3"),
        ("floor(log(pow(2,0.5) + 7, 0.5))", "-4"),
        ("min(pow(2,0.5), 1.25) + 0 * log(3,2)", "5/4"),
        ("pow(2,0.5) < log(3,2) & pow(5,0.5) >= pow(5,0.5)", "true"),
        ("min(1, 1/0) + max(-1/0, 2)", "3"),
        ("1/0 > 1e100 & -1/0 < -1e100 & 1/0 = 2/0", "true"),
        ("1/0 + 1/0 - 5 > 0 & -2 * (1/0) < 0 & 3 - 1/0 < 0", "true"),
        ("1 / (1 + 1/0) + pow(0.5, 1/0) + pow(1/0, -1)", "0"),
        ("pow(0.0, -1) > 0 & log(0, 2) < 0 & pow(-1/0, 3) < 0", "true"),
        ("mod(6/2, 2)", "1"),
        ("true | 0/0 > 0", "true"),
        ("exactlyOneOf(true,false,false) & !exactlyOneOf(true,true)", "true"),
        ("atMostOneOf(false,false) & !atLeastOneOf(false,false)", "true"),
    ] {
        assert_eq!(value(expression).unwrap(), expected, "{expression}");
    }
}

#[test]
fn what_has_no_exact_value_is_refused() {
    for (expression, cause) in [
        ("1/0", "division by zero"),
        ("pow(0.0,-1)", "division by zero"),
        ("mod(1,0)", "not positive"),
        ("mod(1,-2)", "not positive"),
        ("mod(3/2,2)", "3/2 is not an integer"),
        ("pow(2,-1)", "negative exponent"),
        ("pow(2,0.5)", "not a rational number"),
        ("1+pow(2,0.5)", "pow(2, 1/2) is not a rational number"),
        ("floor(log(8,10) / log(2,10))", "do not decide"),
        ("0/0 > 0", "division by zero"),
        ("1/0 - 1/0 > 0", "∞ - ∞ has no value"),
        ("0 * (1/0) > 0", "has no value"),
        ("(1/0) / (1/0) > 0", "has no value"),
        ("floor(1/0)", "infinite"),
        ("pow(-8,1/3)", "has no value"),
        ("log(3,2)", "not a rational number"),
        ("log(0,2)", "infinite"),
        ("log(-1,2)", "has no value"),
        ("1+true", "type error"),
        ("true ? 1 : false", "type error"),
        ("floor(1,2)", "does not take 2 arguments"),
        ("flor(1)", "did you mean floor?"),
    ] {
        assert_refused(value(expression), cause);
    }
}

/// Random expressions over `x` and `y`, with numbers near the ends of a machine word.
struct Generator(u64);

impl Generator {
    fn pick<'a>(&mut self, options: &[&'a str]) -> &'a str {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        options[(self.0 >> 33) as usize % options.len()]
    }

    /// `I`, `R` and `B` stand for an integer, any number and a truth value.
    fn expand(&mut self, sort: char, depth: usize) -> String {
        let options = match (sort, depth) {
            ('I', 0) => "x;y;x;y;0;1;2;(-3);3037000500;9223372036854775807;(-9223372036854775808)",
            ('R', 0) => "x;y;0.5;(-1/3);2.0;1e18",
            ('B', 0) => "(x<y);(x=1);(y>=0);true",
            ('I', _) => {
                "(I+I);(I-I);(I*I);(-I);min(I,I);max(I,I,I);mod(I,3);mod(I,y+3);pow(I,2);\
                 floor(R);ceil(R);round(R);mod(2*I/2,3);(B?I:I);x;y"
            }
            ('R', _) => "(R+R);(R-R);(R*R);(R/(y+3));(R/-7);min(R,R);max(R,I);pow(R,y+2);(B?R:I);I",
            ('B', _) => {
                "(I<I);(I<=I);(I=I);(I!=I);(R>R);(R>=I);(R=R);(B&B);(B|B);(!B);(B=>B);(B=B)"
            }
            _ => return sort.to_string(),
        };
        let form = self.pick(&Vec::from_iter(options.split(';')));
        form.chars().map(|c| self.expand(c, depth.saturating_sub(1))).collect()
    }
}

const RANGE: std::ops::RangeInclusive<i32> = -2..=2;
const VARIABLES: &str = "x : [-2..2]; y : [-2..2];";

/// The expression's exact value in each valuation, in the order of initial states.
fn table(expression: &str) -> Vec<(String, String)> {
    let at = |x: i32, y: i32| {
        let constant = expression.replace("max", "#").replace('x', &format!("({x})"));
        let constant = constant.replace('y', &format!("({y})")).replace('#', "max");
        (format!("(x={x},y={y})"), value(&constant).unwrap())
    };
    RANGE.flat_map(|x| RANGE.map(move |y| (x, y))).map(|(x, y)| at(x, y)).collect()
}

#[test]
fn machine_words_agree_with_exact_fractions() {
    let mut generator = Generator(1);
    for sort in "IR".chars().cycle().take(120) {
        let expression = generator.expand(sort, 3);
        let text = format!(
            "module m {VARIABLES} endmodule init true endinit rewards true : {expression}; endrewards"
        );
        let model = parse(Prism, text);
        let reward = |state| model.numbers()[model.rewards()[0].of_state(state)].to_string();
        let found: Vec<_> = names(&model).into_iter().zip(model.states().map(reward)).collect();
        assert_eq!(found, table(&expression), "{expression}");
    }
}

#[test]
fn a_remembered_value_belongs_to_one_expression_and_one_value() {
    let text = format!(
        "module m {VARIABLES} endmodule init true endinit
        rewards true : pow(2.0, x-3); true : pow(3.0, x-3); true : log(pow(2, y+2), 2); endrewards"
    );
    let model = parse(Prism, text);
    let found = model.states().map(|s| model.numbers()[model.rewards()[0].of_state(s)].to_string());
    let expected = table("pow(2.0, x-3) + pow(3.0, x-3) + y+2").into_iter().map(|(_, value)| value);
    assert_eq!(Vec::from_iter(found), Vec::from_iter(expected));
}

#[test]
fn tables_of_guards_and_the_search_for_initial_states_agree_with_exact_fractions() {
    let (mut generator, mut mixed) = (Generator(2), 0);
    for _ in 0..120 {
        let test = format!("{} & {}", generator.expand('B', 3), generator.expand('B', 1));
        let holding = table(&test).into_iter().filter(|(_, value)| value == "true");
        let expected: Vec<String> = holding.map(|(name, _)| name).collect();

        let text = format!("module m {VARIABLES} [a] {test} -> true; endmodule init true endinit");
        let enabled = lines(&parse(Prism, text));
        let enabled = enabled.iter().filter_map(|line| Some(line.split_once(" -a->")?.0));
        assert_eq!(Vec::from_iter(enabled), expected, "{test}");

        match try_parse(Prism, format!("module m {VARIABLES} endmodule init {test} endinit")) {
            Ok(model) => assert_eq!(names(&model), expected, "{test}"),
            Err(error) => assert!(expected.is_empty(), "{test}: {error}"),
        }
        mixed += usize::from((1..25).contains(&expected.len()));
    }
    assert!(mixed > 30, "only {mixed} tests hold in some states and not in others");
}
