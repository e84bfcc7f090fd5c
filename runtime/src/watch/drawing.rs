//! A search tree as SVG, or as input for Graphviz. Each ending has a word as well as a colour.

use super::tree::{Ending, Node};

const MOST_CHARACTERS: usize = 48;
const MOST_GOALS: usize = 4;
/// In pixels, for a monospaced font of 12.
const CHARACTER: f64 = 7.3;
const LINE: f64 = 16.0;
const PADDING: f64 = 8.0;
const GAP: f64 = 16.0;
const EDGE: f64 = 48.0;
const LINK: f64 = 32.0;

/// The format of a picture.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drawing {
    /// Ready to view.
    Svg,
    /// For Graphviz to lay out.
    Dot,
}

/// An edge beside those of the tree.
#[derive(Debug)]
pub(super) struct Link {
    pub from: usize,
    pub to: usize,
    pub label: String,
}

/// A node's look. Each line has its style in the SVG.
struct Card {
    lines: Vec<(&'static str, String)>,
    fill: &'static str,
    stroke: &'static str,
    is_dashed: bool,
}

fn shortened(text: &str) -> String {
    let is_long = text.chars().count() > MOST_CHARACTERS;
    let kept = text.chars().take(MOST_CHARACTERS - usize::from(is_long));
    // XML has no way to write these.
    let is_illegal = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    kept.map(|c| if is_illegal(c) { '\u{fffd}' } else { c }).chain(is_long.then_some('…')).collect()
}

impl Card {
    fn new(node: &Node) -> Self {
        let (word, fill, stroke) = match &node.ending {
            Ending::Choice(_) => (String::new(), "#ffffff", "#57606a"),
            Ending::Answer(_) => ("answer".into(), "#dafbe1", "#1a7f37"),
            Ending::Failed => ("fails".into(), "#ffebe9", "#cf222e"),
            Ending::Pruned(reason) => (format!("pruned: {reason}"), "#fff8c5", "#9a6700"),
            Ending::CutOff => ("cut off".into(), "#f6f8fa", "#6e7781"),
        };
        let mut lines: Vec<(&str, String)> = match &node.ending {
            Ending::Answer(answer) => vec![("goal", answer.clone())],
            _ => {
                let goals = node.goals.iter().take(MOST_GOALS).cloned();
                let more = (node.goals.len() > MOST_GOALS).then(|| "…".into());
                let bindings = ("note", node.bindings.join(", "));
                goals.chain(more).map(|goal| ("goal", goal)).chain([bindings]).collect()
            }
        };
        lines.push(("ending", word));
        if node.left_out > 0 {
            let plural = if node.left_out == 1 { "" } else { "es" };
            lines.push(("step", format!("{} branch{plural} not drawn", node.left_out)));
        }
        lines.retain(|(_, text)| !text.is_empty());
        lines.iter_mut().for_each(|(_, text)| *text = shortened(text));
        Self { lines, fill, stroke, is_dashed: node.ending == Ending::CutOff }
    }

    fn width(&self) -> f64 {
        // Most characters from here on take two columns.
        let columns =
            |text: &str| text.chars().map(|c| 1 + u32::from(c >= '\u{2e80}')).sum::<u32>();
        let widest = self.lines.iter().map(|(_, text)| columns(text)).max();
        f64::from(widest.unwrap_or(0)) * CHARACTER + 2.0 * PADDING
    }

    fn height(&self) -> f64 {
        self.lines.len() as f64 * LINE + PADDING
    }
}

impl Drawing {
    pub(super) fn of(self, nodes: &[Node], links: &[Link]) -> String {
        let cards: Vec<Card> = nodes.iter().map(Card::new).collect();
        match self {
            Self::Svg => svg(nodes, &cards, links),
            Self::Dot => dot(nodes, &cards, links),
        }
    }
}

fn dot(nodes: &[Node], cards: &[Card], links: &[Link]) -> String {
    let escaped =
        |text: &str| text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    let mut text = String::from("digraph search {\n  node [shape=box, fontname=monospace];\n");
    for (index, (node, card)) in nodes.iter().zip(cards).enumerate() {
        let label: Vec<String> = card.lines.iter().map(|(_, line)| escaped(line)).collect();
        text += &format!(
            "  n{index} [label=\"{}\", style=\"filled,rounded{}\", fillcolor=\"{}\", color=\"{}\"];\n",
            label.join("\\n"),
            if card.is_dashed { ",dashed" } else { "" },
            card.fill,
            card.stroke
        );
        if let Some(parent) = node.parent {
            text += &format!("  n{parent} -> n{index} [label=\"{}\"];\n", escaped(&node.edge));
        }
    }
    for Link { from, to, label } in links {
        text += &format!("  n{from} -> n{to} [label=\"{label}\", style=dashed];\n");
    }
    text + "}\n"
}

/// The middle of each card's top edge, and the size of the whole. Each subtree has a band of its own.
fn lay_out(nodes: &[Node], cards: &[Card]) -> (Vec<(f64, f64)>, (f64, f64)) {
    let mut children_width = vec![0.0; nodes.len()];
    let mut band = vec![0.0; nodes.len()];
    for (index, node) in nodes.iter().enumerate().rev() {
        let own = cards[index].width().max(node.edge.len() as f64 * CHARACTER);
        band[index] = (own + GAP).max(children_width[index]);
        node.parent.into_iter().for_each(|parent| children_width[parent] += band[index]);
    }
    let (mut places, mut next_left) = (Vec::<(f64, f64)>::new(), Vec::new());
    for (index, node) in nodes.iter().enumerate() {
        let (left, top) = node.parent.map_or((GAP / 2.0, GAP), |parent| {
            next_left[parent] += band[index];
            (next_left[parent] - band[index], places[parent].1 + cards[parent].height() + EDGE)
        });
        places.push((left + band[index] / 2.0, top));
        next_left.push(left + (band[index] - children_width[index]) / 2.0);
    }
    let bottoms = places.iter().zip(cards).map(|(place, card)| place.1 + card.height());
    let size = (band[0] + GAP, bottoms.fold(0.0, f64::max) + GAP);
    (places, size)
}

pub(super) fn width_of(nodes: &[Node]) -> f64 {
    lay_out(nodes, &nodes.iter().map(Card::new).collect::<Vec<_>>()).1.0
}

/// A dashed curve with an arrowhead, from the side of one card to the side of another.
fn svg_link(link: &Link, cards: &[Card], places: &[(f64, f64)]) -> String {
    let side = |index: usize, part: f64| {
        let ((x, y), card) = (places[index], &cards[index]);
        (x + card.width() / 2.0, y + card.height() * part)
    };
    let ((x1, y1), (x2, y2)) = (side(link.from, 0.3), side(link.to, 0.7));
    let bend = if (y1 - y2).abs() < LINE && link.from != link.to { EDGE / 2.0 } else { 0.0 };
    format!(
        "<path d=\"M{x1:.0} {y1:.0}C{:.0} {:.0} {:.0} {:.0} {x2:.0} {y2:.0}\" fill=\"none\" \
         stroke=\"#8250df\" stroke-dasharray=\"3 3\"><title>{}</title></path>\n\
         <path d=\"M{x2:.0} {y2:.0}l7 -3v6z\" fill=\"#8250df\"/>\n",
        x1 + LINK,
        y1 + bend,
        x2 + LINK,
        y2 + bend,
        link.label
    )
}

fn svg(nodes: &[Node], cards: &[Card], links: &[Link]) -> String {
    let escaped = |text: &str| text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let (places, (width, height)) = lay_out(nodes, cards);
    let width = if links.is_empty() { width } else { width + LINK };
    let mut text = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.0}\" height=\"{height:.0}\" \
         viewBox=\"0 0 {width:.0} {height:.0}\" font-family=\"monospace\" font-size=\"12\" \
         text-anchor=\"middle\">\n<title>Search tree</title>\n\
         <style>.goal {{ fill: #1f2328 }} .note {{ fill: #0550ae }} .ending {{ font-weight: bold }} \
         .step {{ fill: #57606a }}</style>\n<rect width=\"100%\" height=\"100%\" fill=\"#ffffff\"/>\n"
    );
    text.extend(links.iter().map(|link| svg_link(link, cards, &places)));
    for ((node, card), &(x, y)) in nodes.iter().zip(cards).zip(&places) {
        if let Some(parent) = node.parent {
            let (from, fork) = (places[parent].0, y - EDGE * 0.7);
            let label = node.edge.len() as f64 * CHARACTER;
            text += &format!(
                "<path d=\"M{from:.0} {:.0}V{fork:.0}H{x:.0}V{y:.0}\" fill=\"none\" stroke=\"#8c959f\"/>\n\
                 <rect x=\"{:.0}\" y=\"{:.0}\" width=\"{label:.0}\" height=\"14\" fill=\"#ffffff\"/>\n\
                 <text x=\"{x:.0}\" y=\"{:.0}\" class=\"step\">{}</text>\n",
                y - EDGE,
                x - label / 2.0,
                y - 23.0,
                y - 12.0,
                escaped(&node.edge)
            );
        }
        text += &format!(
            "<rect x=\"{:.0}\" y=\"{y:.0}\" width=\"{:.0}\" height=\"{:.0}\" rx=\"5\" fill=\"{}\" stroke=\"{}\"{}/>\n",
            x - card.width() / 2.0,
            card.width(),
            card.height(),
            card.fill,
            card.stroke,
            if card.is_dashed { " stroke-dasharray=\"4 3\"" } else { "" }
        );
        for (row, (class, line)) in (1..).zip(&card.lines) {
            text += &format!(
                "<text x=\"{x:.0}\" y=\"{:.0}\" class=\"{class}\" fill=\"{}\">{}</text>\n",
                y + f64::from(row) * LINE,
                card.stroke,
                escaped(line)
            );
        }
    }
    text + "</svg>\n"
}
