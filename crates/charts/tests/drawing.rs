//! Charts as SVG.

use fastrand::Rng;
use folsom_charts::*;

fn skill() -> Chart {
    let points = vec![(5.0, 2.0), (10.0, 9.125), (15.0, f64::NAN), (20.0, -1.0), (25.0, 3.0)];
    let chart = Chart::new("Skill", Axis::linear("Horizon", "min"), Axis::linear("Skill", "%"));
    Chart {
        stamp: Some("simulated data".into()),
        ..chart.with("ridge", Ink::Model("ridge".into()), Shape::Line(points))
    }
}

#[test]
fn a_line_has_titles_a_key_a_stamp_and_a_break_at_its_gap() {
    let svg = draw(&skill(), 600).svg;
    let document = roxmltree::Document::parse(&svg).unwrap();
    let texts: Vec<&str> = document.descendants().filter_map(|node| node.text()).map(str::trim).collect();
    for expected in ["Horizon (min)", "Skill (%)", "ridge", "simulated data", "25"] {
        assert!(texts.contains(&expected), "{expected}");
    }
    let plot = document.descendants().find(|node| node.has_attribute("clip-path")).unwrap();
    let strokes: Vec<_> = plot.children().filter(|node| node.has_tag_name("polyline")).collect();
    assert_eq!(strokes.len(), 2);
    assert_eq!(strokes[0].attribute("stroke"), Some("var(--chart-ridge, #14509e)"));
    assert!(!svg.contains("style="));
}

#[test]
fn hotspots_name_the_values_where_they_are_drawn() {
    let spots = draw(&skill(), 600).hotspots;
    assert_eq!(spots.len(), 4);
    assert_eq!(spots[1].text, "ridge · Horizon: 10 min · Skill: 9.125%");
    assert!(spots[0].x < spots[1].x && spots[1].y < spots[0].y && spots[0].y < spots[2].y);
}

#[test]
fn a_saved_chart_needs_no_style_sheet() {
    let svg = standalone(&skill(), 600);
    assert!(svg.contains(">Skill</text>") && svg.contains("#14509e") && !svg.contains("var("));
}

#[test]
fn years_of_values_stay_light() {
    let mut random = Rng::with_seed(1);
    let values = (0..1100 * 144).map(|_| random.f32()).collect();
    let heat = Heat { x: (0.0, 1100.0), y: (0.0, 24.0), rows: 144, values, unit: String::new() };
    let line = (0..1_000_000).map(|x| (f64::from(x), random.f64())).collect();
    for shape in [Shape::Heat(heat), Shape::Line(line)] {
        let drawing = draw(&Chart::default().with("", Ink::Strong, shape), 900);
        assert!(drawing.svg.len() < 220_000 && drawing.svg.matches('<').count() < 200, "{}", drawing.svg.len());
        assert!((300..2000).contains(&drawing.hotspots.len()));
    }
}

/// Makes charts out of awkward values.
struct Awkward {
    random: Rng,
    /// The few values of this chart, so that constant series and equal limits are common.
    pool: Vec<f64>,
}

impl Awkward {
    fn new(seed: u64) -> Self {
        const VALUES: [f64; 14] = [
            0.0,
            1.0,
            -1.0,
            1.0 + 1e-15,
            1e-9,
            5e-324,
            1e-300,
            1.45e9,
            1.4501e9,
            1e18,
            f64::MAX,
            f64::MIN,
            f64::NAN,
            f64::INFINITY,
        ];
        let mut random = Rng::with_seed(seed);
        let count = random.usize(1..6);
        let mut value = || random.choice(VALUES).filter(|_| random.u8(..4) > 0).unwrap_or(random.f64() * 2e3 - 1e3);
        Self { pool: (0..count).map(|_| value()).collect(), random }
    }

    fn value(&mut self) -> f64 {
        self.pool[self.random.usize(..self.pool.len())]
    }

    fn pair(&mut self) -> (f64, f64) {
        (self.value(), self.value())
    }

    fn many<T>(&mut self, make: fn(&mut Self) -> T) -> Vec<T> {
        let count = [0, 1, 2, 5, 40][self.random.usize(..5)];
        (0..count).map(|_| make(self)).collect()
    }

    fn text(&mut self) -> String {
        ["", "a", "<script>&\"'", "\0\u{1b}\u{ffff}", " fill=\"#000009\" ", "日射量 "][self.random.usize(..6)]
            .repeat(self.random.usize(1..20))
    }

    fn axis(&mut self) -> Axis {
        let scale = [Scale::Linear, Scale::Log, Scale::Time, Scale::Categories(self.many(Self::text))]
            [self.random.usize(..4)]
        .clone();
        Axis { title: self.text(), unit: self.text(), scale, range: self.random.bool().then(|| self.pair()) }
    }

    fn mark(&mut self) -> Mark {
        let triple = |this: &mut Self| (this.value(), this.value(), this.value());
        let shape = match self.random.u8(..12) {
            0 => Shape::Line(self.many(Self::pair)),
            1 => Shape::Dashed(self.many(Self::pair)),
            2 => Shape::Guide(self.many(Self::pair)),
            3 => Shape::Points(self.many(Self::pair)),
            4 => Shape::Band(self.many(triple)),
            5 => Shape::Intervals(self.many(triple)),
            6 => Shape::Bars(self.many(Self::pair)),
            7 => Shape::Boxes(self.many(|this| (this.value(), [(); 5].map(|()| this.value())))),
            8 => Shape::Span(self.value(), self.value()),
            9 => Shape::Label(self.value(), self.value(), self.text()),
            10 => {
                let (rows, values) = (self.random.usize(..4), self.many(|this| this.value() as f32));
                Shape::Heat(Heat { x: self.pair(), y: self.pair(), rows, values, unit: self.text() })
            }
            _ => {
                let cells = self.many(|this| (this.value(), this.value(), this.value() as u32));
                Shape::Hexagons { radius: self.value(), cells }
            }
        };
        Mark { label: self.text(), ink: Ink::Model(self.text()), shape }
    }

    fn chart(&mut self) -> Chart {
        let marks = (0..self.random.usize(..4)).map(|_| self.mark()).collect();
        let chart = Chart::new(self.text(), self.axis(), self.axis());
        Chart { marks, stamp: Some(self.text()), square: self.random.u8(..4) == 0, ..chart }
    }
}

#[test]
fn empty_constant_huge_and_non_finite_data_give_a_sound_picture() {
    for seed in 0..4000 {
        let mut awkward = Awkward::new(seed);
        let (chart, width) = (awkward.chart(), awkward.random.u32(..1200));
        let drawing = draw(&chart, width);
        for svg in [&drawing.svg, &standalone(&chart, width)] {
            let document = roxmltree::Document::parse(svg).unwrap_or_else(|error| panic!("seed {seed}: {error}"));
            assert!(!document.descendants().any(|node| node.has_tag_name("script")), "seed {seed}");
            assert!(svg.len() < 300_000, "seed {seed}");
        }
        assert!((40..2500).contains(&drawing.height), "seed {seed}");
        let inside = |spot: &Hotspot| {
            (0.0..=drawing.width as f32).contains(&spot.x) && (0.0..=drawing.height as f32).contains(&spot.y)
        };
        assert!(drawing.hotspots.iter().all(inside), "seed {seed}");
    }
}
