//! Turns an ONNX graph into a [`Graph`], by following it for a batch of one image.
//!
//! Arithmetic on shapes and weights is done here, once. Transpositions only relabel axes, so a channel-first and a
//! channel-last export give the same steps.

mod arithmetic;
mod layers;
mod node;
mod reduce;
mod resample;
mod shaping;
mod view;

use std::collections::{BTreeSet, HashMap};
use std::rc::Rc;

use node::Node;
use prost::Message;
use view::{Operand, View};

use crate::activation::Activation;
use crate::error::require;
use crate::graph::{Graph, Op, Shape, Step, ValueId};
use crate::onnx::{self, Constant, Model, proto};
use crate::{Error, Result, fuse, limits};

/// Lowers one output of one operator.
type Rule = fn(&mut Lowering, &Node) -> Result<Operand>;

fn rule(node: &proto::Node) -> Option<Rule> {
    let families = [layers::rule, arithmetic::rule, reduce::rule, shaping::rule, resample::rule];
    families.iter().find_map(|family| family(&node.op_type)).filter(|_| onnx::is_standard(&node.domain))
}

/// Names every operator that has no rule.
pub fn check_operators(graph: &proto::Graph) -> Result<()> {
    let name = |node: &proto::Node| format!("{}.{}", node.domain, node.op_type).trim_start_matches('.').to_owned();
    let missing: BTreeSet<String> = graph.node.iter().filter(|node| rule(node).is_none()).map(name).collect();
    if missing.is_empty() {
        return Ok(());
    }
    Err(Error::UnsupportedOperator(missing.into_iter().take(20).collect::<Vec<_>>().join(", ")))
}

/// The fused graph for images of shape `dims`, which leaves out the batch. It computes the model's first output.
pub fn lower(model: &Model, dims: &[usize]) -> Result<Graph> {
    let declared = model.input_dims();
    check_input(&declared, dims)?;
    let image_len = limits::tensor_len(dims)?;
    let mut lowering = Lowering {
        graph: Graph { shapes: vec![Shape::flat(image_len)], steps: Vec::new(), output: 0 },
        exported_batch: declared.first().copied().flatten(),
        loaded: 0,
        most_loaded: limits::loaded_len(model.graph.encoded_len(), image_len),
    };
    let weights: HashMap<&str, _> = model.graph.initializer.iter().map(|w| (w.name.as_str(), w)).collect();
    let input = View::dense(0, [&[1], dims].concat());
    let mut known = HashMap::from([(model.input.name.as_str(), Operand::Image(input))]);

    for node in &model.graph.node {
        let context = |error| match error {
            Error::Invalid(cause) => Error::Invalid(format!("{} node \"{}\": {cause}", node.op_type, node.name)),
            other => other,
        };
        let mut inputs = Vec::new();
        for name in &node.input {
            // Weights are decoded for each use, so that only the lowered copy stays in memory.
            inputs.push(match (known.get(name.as_str()), weights.get(name.as_str())) {
                (Some(operand), _) => Some(operand.clone()),
                (None, Some(weight)) => Some(lowering.constant(Constant::decode(weight)?)?),
                (None, None) if name.is_empty() => None,
                (None, None) => return Err(context(Error::Invalid(format!("nothing computes its input {name}")))),
            });
        }
        let rule = rule(node).ok_or_else(|| Error::UnsupportedOperator(node.op_type.clone()))?;
        let outputs = if node.op_type == "Split" { node.output.len() } else { 1 };
        for (output, name) in node.output.iter().enumerate().take(outputs) {
            let node = Node { proto: node, inputs: &inputs, output, opset: model.opset };
            known.insert(name, rule(&mut lowering, &node).map_err(context)?);
        }
    }
    match model.graph.output.first().and_then(|output| known.get(output.name.as_str())) {
        Some(Operand::Image(view)) => lowering.finish(view),
        _ => Err(Error::Invalid("the network's output does not depend on its input".into())),
    }
}

fn check_input(declared: &[Option<usize>], dims: &[usize]) -> Result<()> {
    let fits = declared.split_first().is_none_or(|(_, image)| {
        image.len() == dims.len() && image.iter().zip(dims).all(|(fixed, &dim)| fixed.is_none_or(|size| size == dim))
    });
    if fits && !dims.contains(&0) {
        return Ok(());
    }
    let takes = declared.iter().skip(1).map(|dim| dim.map_or("any".into(), |size| size.to_string()));
    let given = dims.iter().map(usize::to_string);
    let [takes, given] = [takes.collect::<Vec<_>>(), given.collect()].map(|dims| dims.join(" x "));
    Err(Error::WrongShape(format!("the network takes images of {takes}, not {given}")))
}

struct Lowering {
    graph: Graph,
    /// The batch size that the export fixed, which may be written into its shapes.
    exported_batch: Option<usize>,
    /// Numbers created so far.
    loaded: usize,
    most_loaded: usize,
}

impl Lowering {
    /// Accounts for a tensor about to be created, and returns its length.
    fn reserve(&mut self, dims: &[usize]) -> Result<usize> {
        let len = limits::tensor_len(dims)?;
        self.loaded += len;
        if self.loaded > self.most_loaded {
            return Err(Error::TooLarge(format!("loading takes over {} numbers", self.most_loaded)));
        }
        Ok(len)
    }

    fn constant(&mut self, constant: Constant) -> Result<Operand> {
        self.reserve(&constant.dims)?;
        Ok(Operand::Constant(Rc::new(constant)))
    }

    fn push(&mut self, op: Op, inputs: &[ValueId], activation: Option<Activation>, shape: Shape) -> Result<ValueId> {
        require!(limits::tensor_len(&[shape.height, shape.width, shape.channels])? > 0, "its result is empty");
        let output = self.graph.shapes.len();
        self.graph.shapes.push(shape);
        self.graph.steps.push(Step { op, inputs: inputs.to_vec(), activation, output });
        Ok(output)
    }

    fn finish(mut self, output: &View) -> Result<Graph> {
        let order: Vec<usize> = (0..output.dims.len()).collect();
        self.graph.output = self.arrange(output, &order, Shape::flat(output.dims.iter().product()))?;
        let mut graph = self.graph;
        fuse::fuse(&mut graph);
        if graph.live_len() > limits::LIVE_LEN || graph.multiplications() > limits::MULTIPLICATIONS {
            return Err(Error::TooLarge(format!(
                "one image may take {} MB and {:e} multiplications. Use a smaller input size",
                limits::LIVE_LEN >> 18,
                limits::MULTIPLICATIONS
            )));
        }
        Ok(graph)
    }
}
