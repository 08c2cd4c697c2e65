//! Functions of one or two numbers, each in Rust and in WGSL.

/// A function applied to every number of a result.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Activation {
    Clip { low: f32, high: f32 },
    LeakyRelu { slope: f32 },
    Elu { alpha: f32, gain: f32 },
    HardSigmoid { slope: f32, offset: f32 },
    HardSwish,
    Sigmoid,
    Silu,
    Tanh,
    Softplus,
    Erf,
    Exp,
    Log,
    Sqrt,
    Abs,
    Floor,
    Ceil,
}

impl Activation {
    pub const RELU: Self = Self::Clip { low: 0.0, high: f32::MAX };

    /// Applies the function in place. NaN stays NaN.
    pub fn apply(self, numbers: &mut [f32]) {
        // One loop for each function, so that each is vectorised.
        fn map(numbers: &mut [f32], function: impl Fn(f32) -> f32) {
            numbers.iter_mut().for_each(|x| *x = function(*x));
        }
        fn clip(x: f32, low: f32, high: f32) -> f32 {
            let x = if x < low { low } else { x };
            if high < x { high } else { x }
        }
        match self {
            Self::Clip { low, high } => map(numbers, |x| clip(x, low, high)),
            Self::LeakyRelu { slope } => map(numbers, |x| if x < 0.0 { slope * x } else { x }),
            Self::Elu { alpha, gain } => map(numbers, |x| gain * if x < 0.0 { alpha * x.exp_m1() } else { x }),
            Self::HardSigmoid { slope, offset } => map(numbers, |x| clip(slope * x + offset, 0.0, 1.0)),
            Self::HardSwish => map(numbers, |x| x * clip(x / 6.0 + 0.5, 0.0, 1.0)),
            Self::Sigmoid => map(numbers, |x| 1.0 / (1.0 + (-x).exp())),
            Self::Silu => map(numbers, |x| x / (1.0 + (-x).exp())),
            Self::Tanh => map(numbers, f32::tanh),
            Self::Softplus => map(numbers, |x| x.max(0.0) + (-x.abs()).exp().ln_1p()),
            Self::Erf => map(numbers, libm::erff),
            Self::Exp => map(numbers, f32::exp),
            Self::Log => map(numbers, f32::ln),
            Self::Sqrt => map(numbers, f32::sqrt),
            Self::Abs => map(numbers, f32::abs),
            Self::Floor => map(numbers, f32::floor),
            Self::Ceil => map(numbers, f32::ceil),
        }
    }

    /// A WGSL expression of the vectors `x`, `a` and `b`, and the values of `a` and `b`.
    pub fn wgsl(self) -> (&'static str, [f32; 2]) {
        let plain = |expression| (expression, [0.0; 2]);
        match self {
            Self::Clip { low, high } => ("min(max(x, a), b)", [low, high]),
            Self::LeakyRelu { slope } => ("select(x, a * x, x < vec4f())", [slope, 0.0]),
            Self::Elu { alpha, gain } => {
                ("b * select(x, a * (exp(min(x, vec4f())) - 1.0), x < vec4f())", [alpha, gain])
            }
            Self::HardSigmoid { slope, offset } => ("saturate(a * x + b)", [slope, offset]),
            Self::HardSwish => plain("x * saturate(x / 6.0 + 0.5)"),
            // Some drivers overflow to NaN in exp and tanh, hence the bounds.
            Self::Sigmoid => plain("1.0 / (1.0 + exp(min(-x, vec4f(80.0))))"),
            Self::Silu => plain("x / (1.0 + exp(min(-x, vec4f(80.0))))"),
            Self::Tanh => plain("tanh(clamp(x, vec4f(-15.0), vec4f(15.0)))"),
            Self::Softplus => plain("max(x, vec4f()) + log(1.0 + exp(-abs(x)))"),
            Self::Erf => plain("erf(x)"),
            Self::Exp => plain("exp(x)"),
            Self::Log => plain("log(x)"),
            Self::Sqrt => plain("sqrt(x)"),
            Self::Abs => plain("abs(x)"),
            Self::Floor => plain("floor(x)"),
            Self::Ceil => plain("ceil(x)"),
        }
    }
}

/// A function of two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    Add,
    Sub,
    Mul,
    Div,
    Min,
    Max,
    Pow,
    /// The first number, times the second if it is negative.
    PRelu,
    /// 1 where it holds, and 0 elsewhere.
    Greater,
    Equal,
    /// The first number where the second is not 0, and 0 elsewhere.
    Keep,
}

impl Arithmetic {
    /// Replaces each number of `left` by its combination with the same one of `right`.
    pub fn apply(self, left: &mut [f32], right: &[f32]) {
        fn zip(left: &mut [f32], right: &[f32], function: impl Fn(f32, f32) -> f32) {
            left.iter_mut().zip(right).for_each(|(x, &y)| *x = function(*x, y));
        }
        match self {
            Self::Add => zip(left, right, |x, y| x + y),
            Self::Sub => zip(left, right, |x, y| x - y),
            Self::Mul => zip(left, right, |x, y| x * y),
            Self::Div => zip(left, right, |x, y| x / y),
            Self::Min => zip(left, right, |x, y| if y < x { y } else { x }),
            Self::Max => zip(left, right, |x, y| if x < y { y } else { x }),
            Self::Pow => zip(left, right, f32::powf),
            Self::PRelu => zip(left, right, |x, y| if x < 0.0 { x * y } else { x }),
            Self::Greater => zip(left, right, |x, y| f32::from(x > y)),
            Self::Equal => zip(left, right, |x, y| f32::from(x == y)),
            Self::Keep => zip(left, right, |x, y| if y == 0.0 { 0.0 } else { x }),
        }
    }

    /// The result for integers, as in the arithmetic on shapes; `None` if there is none.
    pub fn of_integers(self, x: i64, y: i64) -> Option<i64> {
        match self {
            Self::Add => x.checked_add(y),
            Self::Sub => x.checked_sub(y),
            Self::Mul => x.checked_mul(y),
            Self::Div => x.checked_div(y),
            Self::Min => Some(x.min(y)),
            Self::Max => Some(x.max(y)),
            Self::Pow => x.checked_pow(y.try_into().ok()?),
            Self::PRelu => x.checked_mul(if x < 0 { y } else { 1 }),
            Self::Greater => Some((x > y).into()),
            Self::Equal => Some((x == y).into()),
            Self::Keep => Some(if y == 0 { 0 } else { x }),
        }
    }

    /// A WGSL expression of the vectors `x` and `y`.
    pub fn wgsl(self) -> &'static str {
        match self {
            Self::Add => "x + y",
            Self::Sub => "x - y",
            Self::Mul => "x * y",
            Self::Div => "x / y",
            Self::Min => "min(x, y)",
            Self::Max => "max(x, y)",
            Self::Pow => "power(x, y)",
            Self::PRelu => "select(x, x * y, x < vec4f())",
            Self::Greater => "vec4f(x > y)",
            Self::Equal => "vec4f(x == y)",
            Self::Keep => "select(x, vec4f(), y == vec4f())",
        }
    }
}
