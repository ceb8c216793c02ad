//! The commands that begin, end and copy queries.

use std::sync::Arc;

use ash::vk;

use super::Execution;
use crate::query::Values;
use crate::watch::Awaited;
use crate::{Buffer, QueryKind, QueryPool, QueryResults, Result, invalid};

/// A query that has begun, with the totals of that moment.
pub struct ActiveQuery {
    pool: Arc<QueryPool>,
    query: u32,
    stream: u32,
    start: Values,
}

impl Execution<'_> {
    /// The kinds of the queries that are active. Totals that none of them reads need not grow.
    pub fn active_queries(&self) -> impl Iterator<Item = QueryKind> {
        self.queries.iter().map(|active| active.pool.kind)
    }

    /// Begins a query. Only those that count primitives heed `stream`.
    pub fn begin_query(&mut self, pool: &Arc<QueryPool>, query: u32, stream: u32) -> Result {
        let start = self.sample(pool, stream)?;
        self.queries.push(ActiveQuery { pool: Arc::clone(pool), query, stream, start });
        Ok(())
    }

    /// Ends a query, and makes its result available.
    pub fn end_query(&mut self, pool: &Arc<QueryPool>, query: u32) -> Result {
        let is_it = |active: &ActiveQuery| Arc::ptr_eq(&active.pool, pool) && active.query == query;
        let position = self.queries.iter().rposition(is_it);
        let position = position.ok_or_else(|| invalid!("query {query} ends, but is not active"))?;
        let mut result = self.sample(pool, self.queries[position].stream)?;
        let active = self.queries.swap_remove(position);
        result.iter_mut().zip(active.start).for_each(|(total, start)| *total -= start);
        self.publish(pool, query, &result)
    }

    /// Writes the time at which all earlier commands are complete.
    pub fn write_timestamp(&mut self, pool: &QueryPool, query: u32) -> Result {
        let time = self.sample(pool, 0)?;
        self.publish(pool, query, &time)
    }

    /// Copies results to `offset` in `buffer`.
    pub fn copy_query_results(
        &mut self,
        pool: &QueryPool,
        results: QueryResults,
        buffer: &Buffer,
        offset: u64,
    ) -> Result {
        self.wait(Awaited::QueriesOnQueue, || pool.is_ready(results))?;
        pool.write(results, buffer.range(offset, vk::WHOLE_SIZE)?).map(drop)
    }

    fn sample(&mut self, pool: &QueryPool, stream: u32) -> Result<Values> {
        self.finish_drawing()?;
        Ok(pool.kind.sample(&self.counters, stream))
    }

    pub(super) fn publish(&self, pool: &QueryPool, query: u32, result: &[u64]) -> Result {
        pool.finish(query, self.view_count(), result)?;
        self.device.notify();
        Ok(())
    }
}
