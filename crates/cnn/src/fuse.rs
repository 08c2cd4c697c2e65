//! Merges steps, so that a convolution, its batch norm, its residual and its activation are one pass over memory.

use crate::activation::{Activation, Arithmetic};
use crate::graph::{Conv, Graph, Op, Step, ValueId};

pub fn fuse(graph: &mut Graph) {
    drop_unused(graph);
    recognise_silu(graph);
    drop_unused(graph);

    let mut uses = vec![0; graph.shapes.len()];
    graph.steps.iter().flat_map(|step| &step.inputs).chain([&graph.output]).for_each(|&value| uses[value] += 1);
    let mut fused: Vec<Option<Step>> = Vec::new();
    let mut made_at: Vec<Option<usize>> = vec![None; graph.shapes.len()];
    for step in std::mem::take(&mut graph.steps) {
        let absorbed = step.inputs.iter().filter(|&&input| uses[input] == 1).find_map(|&input| {
            let earlier = &mut fused[made_at[input]?];
            absorb(earlier.as_mut()?, &step, graph).then(|| earlier.take())?
        });
        // The merged step takes the later place, where a residual is sure to be ready.
        made_at[step.output] = Some(fused.len());
        fused.push(Some(match absorbed {
            Some(earlier) => Step { activation: step.activation, output: step.output, ..earlier },
            None => step,
        }));
    }
    graph.steps = fused.into_iter().flatten().collect();
}

/// Makes `earlier` do the operation of `later`, its only reader, if it can.
fn absorb(earlier: &mut Step, later: &Step, graph: &Graph) -> bool {
    if earlier.activation.is_some() {
        return false;
    }
    let bare = earlier.inputs.len() == 1;
    match (&mut earlier.op, &later.op) {
        (_, Op::Activate) => true,
        (Op::Conv(conv), Op::Combine { arithmetic, swapped: false, fixed: Some(fixed) }) => {
            bare && fixed.shape.pixels() == 1 && fold(conv, *arithmetic, &fixed.numbers)
        }
        (Op::Conv(_), Op::Combine { arithmetic: Arithmetic::Add, fixed: None, .. }) => {
            let fits = bare && graph.shapes[later.inputs[0]] == graph.shapes[later.inputs[1]];
            if fits {
                earlier.inputs.extend(later.inputs.iter().filter(|&&input| input != earlier.output));
            }
            fits
        }
        _ => false,
    }
}

/// Folds arithmetic with one number for each channel, or one for all, into the weights.
fn fold(conv: &mut Conv, arithmetic: Arithmetic, numbers: &[f32]) -> bool {
    let scales = matches!(arithmetic, Arithmetic::Mul | Arithmetic::Div);
    if !scales && !matches!(arithmetic, Arithmetic::Add | Arithmetic::Sub) {
        return false;
    }
    let numbers: Vec<f32> = numbers.iter().copied().cycle().take(conv.bias.len()).collect();
    arithmetic.apply(&mut conv.bias, &numbers);
    if scales {
        let depth = conv.weights.len() / conv.bias.len();
        for (filter, &number) in conv.weights.chunks_exact_mut(depth).zip(&numbers) {
            let factor = if arithmetic == Arithmetic::Mul { number } else { number.recip() };
            filter.iter_mut().for_each(|weight| *weight *= factor);
        }
    }
    true
}

/// ONNX has long spelled SiLU as x * sigmoid(x).
fn recognise_silu(graph: &mut Graph) {
    let mut sigmoid_of: Vec<Option<ValueId>> = vec![None; graph.shapes.len()];
    for step in &mut graph.steps {
        match (&step.op, &step.inputs[..], step.activation) {
            (Op::Activate, &[x], Some(Activation::Sigmoid)) => sigmoid_of[step.output] = Some(x),
            (Op::Combine { arithmetic: Arithmetic::Mul, .. }, &[a, b], None) => {
                if let Some((x, _)) = [(a, b), (b, a)].into_iter().find(|&(x, gate)| sigmoid_of[gate] == Some(x)) {
                    (step.op, step.inputs, step.activation) = (Op::Activate, vec![x], Some(Activation::Silu));
                }
            }
            _ => {}
        }
    }
}

fn drop_unused(graph: &mut Graph) {
    let mut needed = vec![false; graph.shapes.len()];
    needed[graph.output] = true;
    for step in graph.steps.iter().rev() {
        if needed[step.output] {
            step.inputs.iter().for_each(|&input| needed[input] = true);
        }
    }
    graph.steps.retain(|step| needed[step.output]);
}
