use super::{Model, proto};

/// The value of an operator's attribute.
#[derive(Clone, Copy, Debug)]
pub enum Attribute<'a> {
    /// One number.
    Float(f32),
    /// One integer.
    Int(i64),
    /// A word.
    Text(&'a str),
    /// A list of integers.
    Ints(&'a [i64]),
}

/// Writes an opset-17 graph, node by node. Each method returns the name of the value it adds.
#[derive(Clone, Debug)]
pub struct Builder {
    graph: proto::Graph,
    input: proto::ValueInfo,
}

impl Builder {
    /// The name of the graph's input.
    pub const INPUT: &str = "image";

    /// Starts a graph whose input is a batch of any number of tensors of shape `dims`.
    pub fn new(dims: &[usize]) -> Self {
        let input = batch_of(Self::INPUT, dims);
        let graph = proto::Graph { name: "network".into(), input: vec![input.clone()], ..Default::default() };
        Self { graph, input }
    }

    /// Adds a row-major tensor of weights.
    pub fn floats(&mut self, dims: &[usize], values: &[f32]) -> String {
        self.initializer(dims, proto::FLOAT, values.iter().flat_map(|value| value.to_le_bytes()).collect())
    }

    /// Adds a list of integers, such as a shape.
    pub fn integers(&mut self, values: &[i64]) -> String {
        self.initializer(&[values.len()], proto::INT64, values.iter().flat_map(|value| value.to_le_bytes()).collect())
    }

    /// Adds an operator with one output.
    pub fn node(&mut self, operator: &str, inputs: &[&str], attributes: &[(&str, Attribute)]) -> String {
        let name = format!("{operator}_{}", self.graph.node.len());
        self.graph.node.push(proto::Node {
            input: inputs.iter().map(|&input| input.into()).collect(),
            output: vec![name.clone()],
            name: name.clone(),
            op_type: operator.into(),
            attribute: attributes.iter().map(|&(name, value)| attribute(name, value)).collect(),
            domain: String::new(),
        });
        name
    }

    /// Ends the graph with `value` as its output `y`, of shape `dims` for each image.
    pub fn finish(mut self, value: &str, dims: &[usize]) -> Model {
        let (input, output) = (vec![value.into()], vec!["y".into()]);
        self.graph.node.push(proto::Node { input, output, op_type: "Identity".into(), ..Default::default() });
        self.graph.output = vec![batch_of("y", dims)];
        Model { graph: self.graph, input: self.input, opset: 17, metadata: Vec::new() }
    }

    fn initializer(&mut self, dims: &[usize], data_type: i32, raw: Vec<u8>) -> String {
        let name = format!("weight_{}", self.graph.initializer.len());
        self.graph.initializer.push(proto::Tensor {
            dims: dims.iter().map(|&dim| dim as i64).collect(),
            data_type,
            name: name.clone(),
            raw_data: raw.into(),
            ..Default::default()
        });
        name
    }
}

fn attribute(name: &str, value: Attribute) -> proto::Attribute {
    let named = proto::Attribute { name: name.into(), ..Default::default() };
    match value {
        Attribute::Float(f) => proto::Attribute { kind: 1, f: Some(f), ..named },
        Attribute::Int(i) => proto::Attribute { kind: 2, i: Some(i), ..named },
        Attribute::Text(s) => proto::Attribute { kind: 3, s: Some(s.into()), ..named },
        Attribute::Ints(ints) => proto::Attribute { kind: 7, ints: ints.into(), ..named },
    }
}

fn batch_of(name: &str, dims: &[usize]) -> proto::ValueInfo {
    let mut dim = vec![proto::Dimension { dim_value: None, dim_param: Some("n".into()) }];
    dim.extend(dims.iter().map(|&size| proto::Dimension { dim_value: Some(size as i64), dim_param: None }));
    let tensor = proto::TensorType { elem_type: proto::FLOAT, shape: Some(proto::Shape { dim }) };
    proto::ValueInfo { name: name.into(), kind: Some(proto::Type { tensor_type: Some(tensor) }) }
}
