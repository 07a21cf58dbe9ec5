// The three services that have no local server. Each refuses what its documented limits forbid.

const invalid = (error, message) => ({ error, message });

export function fakeFirehose() {
  const streams = new Map();
  return {
    /** Makes a stream, and gives the array that its records' text arrives in. */
    stream: (name) => streams.set(name, []).get(name),
    answer({ input: { DeliveryStreamName, Records } }) {
      const records = Records.map(({ Data }) => Buffer.from(Data, 'base64'));
      if (!streams.has(DeliveryStreamName)) return { error: 'ResourceNotFoundException' };
      if (records.length < 1 || records.length > 500) return invalid('ValidationException', '1 to 500 records');
      if (records.some(({ length }) => length > 1000 * 1024)) return invalid('ValidationException', 'record too large');
      if (Buffer.concat(records).length > 4 * 1024 * 1024) return invalid('InvalidArgumentException', 'over 4 MiB');
      streams.get(DeliveryStreamName).push(...records.map(String));
      return { json: { FailedPutCount: 0, RequestResponses: records.map((_, at) => ({ RecordId: `${at}` })) } };
    },
  };
}

export function fakeAthena() {
  /** What the next query does. It goes through `states`, and stays in the last. */
  const query = { states: ['QUEUED', 'SUCCEEDED'], type: 'DML', columns: [], rows: [], reason: undefined };
  let looks = 0;
  const state = () => query.states[Math.min(looks, query.states.length) - 1];
  const actions = {
    StartQueryExecution({ QueryString, ClientRequestToken = '' }) {
      if (Buffer.byteLength(QueryString) > 262_144) return invalid('InvalidRequestException', 'query too long');
      if (ClientRequestToken.length < 32) return invalid('InvalidRequestException', 'token too short');
      looks = 0;
      return { json: { QueryExecutionId: 'q1' } };
    },
    GetQueryExecution() {
      looks++;
      const Status = { State: state(), StateChangeReason: query.reason };
      const ResultConfiguration = { OutputLocation: 's3://results/by-workgroup/q1.csv' };
      return { json: { QueryExecution: { Status, StatementType: query.type, ResultConfiguration } } };
    },
    GetQueryResults({ MaxResults = 1000, NextToken = '0' }) {
      if (state() !== 'SUCCEEDED') return invalid('InvalidRequestException', 'the query has not finished');
      if (MaxResults < 1 || MaxResults > 1000) return invalid('InvalidRequestException', '1 to 1000 rows');
      const all = query.type === 'DML' ? [query.columns, ...query.rows] : query.rows;
      const end = Number(NextToken) + MaxResults;
      const Rows = all
        .slice(Number(NextToken), end)
        .map((row) => ({ Data: row.map((cell) => (cell === null ? {} : { VarCharValue: cell })) }));
      const ResultSetMetadata = { ColumnInfo: query.columns.map((Name) => ({ Name, Type: 'varchar' })) };
      return { json: { ResultSet: { Rows, ResultSetMetadata }, NextToken: end < all.length ? `${end}` : undefined } };
    },
    StopQueryExecution: () => ({ json: {} }),
  };
  return { query, answer: ({ action, input }) => actions[action](input) };
}

export function fakeBedrock() {
  const model = {
    /** Gives text, or `{content, stopReason}`. */
    reply: async (_message, _system) => '',
    mostAtOnce: 0,
  };
  let active = 0;
  async function answer({ url, input: { system, messages } }) {
    const [{ role, content }] = messages;
    if (!/^\/model\/[^/]+\.[^/]+\/converse$/.test(url))
      return invalid('ValidationException', 'The provided model identifier is invalid.');
    if (role !== 'user' || [...system, ...content].some(({ text }) => !text.trim()))
      return invalid('ValidationException', 'blank text, or no user message first');
    if (content[0].text.length > 100_000)
      return invalid('ValidationException', 'Input is too long for requested model.');
    model.mostAtOnce = Math.max(model.mostAtOnce, ++active);
    const reply = await model.reply(content[0].text, system[0].text);
    active--;
    const message = { role: 'assistant', content: reply.content ?? [{ text: reply }] };
    const usage = { inputTokens: 2, outputTokens: 1, totalTokens: 3 };
    return { json: { output: { message }, stopReason: reply.stopReason ?? 'end_turn', usage } };
  }
  return { model, answer };
}
