//! Reads a body of format 3: one function for each item of the grammar. Each item of a list takes
//! an integer from some column, so the file bounds their number, whatever a length says.

use super::columns::{self, ColumnReader, Input, malformed};
use super::{Column, SHORT_FRACTION, Sparse};
use crate::bounds::{self, Answer, Bounds, Covering, Entry, Low, Number, OfferTerm, Trial};
use crate::{
    Certificate, Conclusion, DecodeError, Fraction, Independence, Index, Inner, Node, Offer, Pivot,
    Polytope, Reduction, Row, SkipRow, Tableau, TableauNode, Term, Test, Tuple, Witness,
};

type Result<T> = std::result::Result<T, DecodeError>;

/// The most items of a list that are reserved on the word of its length.
const MOST_RESERVED: usize = 1024;

/// A body, cut into its parts.
struct Sections<'a> {
    statement: [u8; 32],
    columns: Vec<&'a [u8]>,
    fractions: Input<'a>,
}

fn sections(body: &[u8]) -> Result<Sections<'_>> {
    let Some((&statement, rest)) = body.split_first_chunk() else {
        return Err(malformed("it has no digest"));
    };
    let mut rest = Input(rest);
    let columns = (0..Column::COUNT).map(|_| rest.section()).collect::<Result<_>>()?;
    Ok(Sections { statement, columns, fractions: rest })
}

/// The most integers that [`read`] can take from a body, be it well formed or not.
pub(crate) fn count_integers(body: &[u8]) -> usize {
    let Ok(sections) = sections(body) else { return 0 };
    sections.columns.into_iter().map(columns::count).fold(0, usize::saturating_add)
}

pub(crate) fn read(body: &[u8]) -> Result<Certificate> {
    let Sections { statement, columns, fractions } = sections(body)?;
    let columns = columns.into_iter().map(ColumnReader::new).collect();
    let mut reader = Reader { columns, fractions, remembered: Vec::new() };
    let reductions = reader.list(Reader::reduction)?;
    let conclusion = reader.conclusion()?;
    if !reader.fractions.is_empty() || !reader.columns.iter().all(ColumnReader::is_finished) {
        return Err(malformed("data follow its end"));
    }
    Ok(Certificate { statement, reductions, conclusion })
}

struct Reader<'a> {
    columns: Vec<ColumnReader<'a>>,
    fractions: Input<'a>,
    /// The short fractions so far.
    remembered: Vec<Fraction>,
}

impl Reader<'_> {
    #[inline]
    fn next(&mut self, column: Column) -> Result<Index> {
        self.columns[column.position()].next()
    }

    fn int(&mut self) -> Result<Index> {
        self.next(Column::Other)
    }

    fn flag(&mut self) -> Result<bool> {
        match self.int()? {
            0 => Ok(false),
            1 => Ok(true),
            _ => Err(malformed("a flag is neither 0 nor 1")),
        }
    }

    fn items<T>(
        &mut self,
        count: Index,
        mut item: impl FnMut(&mut Self) -> Result<T>,
    ) -> Result<Vec<T>> {
        let mut items = Vec::with_capacity(MOST_RESERVED.min(count as usize));
        for _ in 0..count {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn list<T>(&mut self, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let count = self.int()?;
        self.items(count, item)
    }

    fn ints(&mut self, column: Column) -> Result<Vec<Index>> {
        self.list(|reader| reader.next(column))
    }

    /// A list whose items each start with an index. `item` reads the rest.
    fn sparse<T>(
        &mut self,
        kind: Sparse,
        item: impl Fn(&mut Self, Index) -> Result<T>,
    ) -> Result<Vec<T>> {
        let count = self.next(Column::Length(kind))?;
        let mut previous: Option<Index> = None;
        self.items(count, |reader| {
            let index = match previous {
                None => reader.next(Column::First(kind))?,
                Some(previous) => previous.wrapping_add(reader.next(Column::Gap(kind))?),
            };
            previous = Some(index);
            item(reader, index)
        })
    }

    fn fraction(&mut self) -> Result<Fraction> {
        let name = self.next(Column::Value(Sparse::Terms))?;
        if let Some(position) = name.checked_sub(1) {
            let known = self.remembered.get(position as usize).cloned();
            return known.ok_or_else(|| malformed("a fraction is named before it is written"));
        }
        let length_and_sign = self.fractions.varint()?;
        let fraction = Fraction {
            negative: length_and_sign & 1 == 1,
            numerator: self.fractions.take(length_and_sign >> 1)?.to_vec(),
            denominator: self.fractions.section()?.to_vec(),
        };
        if fraction.numerator.len().saturating_add(fraction.denominator.len()) <= SHORT_FRACTION {
            self.remembered.push(fraction.clone());
        }
        Ok(fraction)
    }

    fn terms(&mut self) -> Result<Vec<Term>> {
        self.sparse(Sparse::Terms, |reader, index| Ok(Term { index, value: reader.fraction()? }))
    }

    fn test(&mut self) -> Result<Test> {
        self.ints(Column::Label)
    }

    fn reduction(&mut self) -> Result<Reduction> {
        Ok(match self.int()? {
            0 => Reduction::Partition(self.ints(Column::Block)?),
            1 => Reduction::Matrix(self.list(Self::row)?),
            2 => Reduction::Collapse(self.ints(Column::Block)?),
            3 => Reduction::Skip(self.list(Self::skip_row)?),
            4 => Reduction::Saturate(self.list(Self::saturation_offer)?),
            _ => return Err(malformed("a reduction is of an unknown kind")),
        })
    }

    fn row(&mut self) -> Result<Row> {
        Ok(Row {
            state: self.next(Column::State)?,
            coefficients: self.terms()?,
            witnesses: self.list(|reader| Ok((reader.test()?, reader.witness()?)))?,
        })
    }

    fn witness(&mut self) -> Result<Witness> {
        Ok(match self.int()? {
            0 => Witness::Extremal(self.list(Self::tuple)?),
            1 => Witness::Walls,
            _ => return Err(malformed("a witness is of an unknown kind")),
        })
    }

    fn tuple(&mut self) -> Result<Tuple> {
        Ok(Tuple { picks: self.ints(Column::Other)?, cones: self.list(Self::terms)? })
    }

    fn skip_row(&mut self) -> Result<SkipRow> {
        Ok(SkipRow {
            state: self.next(Column::State)?,
            coefficients: self.terms()?,
            matches: self.list(|reader| reader.ints(Column::Other))?,
        })
    }

    fn saturation_offer(&mut self) -> Result<Offer> {
        Ok(Offer { labels: self.test()?, polytopes: self.list(Self::polytope)? })
    }

    fn polytope(&mut self) -> Result<Polytope> {
        Ok(Polytope {
            corners: self.list(Self::terms)?,
            thinnings: self.list(|reader| reader.list(Self::inner))?,
        })
    }

    fn inner(&mut self) -> Result<Inner> {
        Ok(Inner { point: self.int()?, mixture: self.terms()? })
    }

    fn conclusion(&mut self) -> Result<Conclusion> {
        Ok(match self.int()? {
            0 => Conclusion::Identical,
            1 => Conclusion::Tableau(self.tableau()?),
            2 => Conclusion::Formula(self.list(Self::formula_node)?),
            3 => Conclusion::Stable,
            4 => Conclusion::Minimal(self.independence()?),
            5 => Conclusion::Bounds(Box::new(self.bounds()?)),
            _ => return Err(malformed("the conclusion is of an unknown kind")),
        })
    }

    fn tableau(&mut self) -> Result<Tableau> {
        Ok(Tableau { root: self.terms()?, nodes: self.list(Self::tableau_node)? })
    }

    fn tableau_node(&mut self) -> Result<TableauNode> {
        Ok(TableauNode { difference: self.terms()?, children: self.list(Self::terms)? })
    }

    fn formula_node(&mut self) -> Result<Node> {
        Ok(match self.int()? {
            0 => Node::Observed(self.int()?),
            1 => Node::Sum(self.terms()?),
            2 => Node::Step {
                test: self.test()?,
                prefer: self.ints(Column::Other)?,
                value: self.next(Column::State)?,
            },
            3 => Node::Await {
                test: self.test()?,
                value: self.next(Column::State)?,
                result: self.terms()?,
            },
            _ => return Err(malformed("a node is of an unknown kind")),
        })
    }

    fn independence(&mut self) -> Result<Independence> {
        Ok(Independence {
            modulus: if self.flag()? { Some(self.int()?) } else { None },
            nodes: self.list(Self::formula_node)?,
            pivots: self.list(Self::pivot)?,
        })
    }

    fn pivot(&mut self) -> Result<Pivot> {
        Ok(Pivot { node: self.int()?, state: self.next(Column::State)? })
    }

    fn bounds(&mut self) -> Result<Bounds> {
        Ok(Bounds {
            numbers: self.list(Self::fraction)?,
            lower: Number(self.int()?),
            upper: Number(self.int()?),
            covering: Covering {
                left_root: self.entries(Sparse::Cover)?,
                right_root: self.entries(Sparse::Cover)?,
                nodes: self.list(Self::bound_node)?,
            },
            trial: Trial {
                mirrored: self.flag()?,
                root: self.entries(Sparse::Blend)?,
                offers: self.list(Self::trial_offer)?,
            },
        })
    }

    fn entries(&mut self, kind: Sparse) -> Result<Vec<Entry>> {
        self.sparse(kind, |reader, index| {
            Ok(Entry { index, value: Number(reader.next(Column::Value(kind))?) })
        })
    }

    fn bound_node(&mut self) -> Result<bounds::Node> {
        Ok(bounds::Node {
            vector: self.entries(Sparse::Node)?,
            bound: Number(self.next(Column::Bound)?),
            answers: self.list(Self::answer)?,
        })
    }

    fn answer(&mut self) -> Result<Answer> {
        Ok(Answer {
            mixtures: self.list(|reader| reader.entries(Sparse::Mixture))?,
            cover: self.entries(Sparse::Cover)?,
        })
    }

    fn trial_offer(&mut self) -> Result<bounds::Offer> {
        Ok(bounds::Offer {
            like: self.next(Column::State)?,
            score: Number(self.int()?),
            terms: self.list(Self::offer_term)?,
            low: self.sparse(Sparse::Low, Self::low)?,
            high: self.entries(Sparse::High)?,
        })
    }

    fn offer_term(&mut self) -> Result<OfferTerm> {
        Ok(OfferTerm {
            test: self.test()?,
            friend: self.flag()?,
            next: self.entries(Sparse::Blend)?,
        })
    }

    fn low(&mut self, state: Index) -> Result<Low> {
        Ok(Low {
            state,
            value: Number(self.next(Column::Value(Sparse::Low))?),
            rank: self.next(Column::Rank)?,
            picks: self.ints(Column::Other)?,
        })
    }
}
