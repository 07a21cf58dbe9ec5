// Seeded events of several shapes.

export interface Dice {
  /** A whole number from 0 to just under `limit`. */
  below(limit: number): number;
  pick<T>(choices: readonly T[]): T;
  hex(length: number): string;
}

/** Marsaglia's xorshift. */
export function dice(seed: number): Dice {
  let state = seed;
  const below = (limit: number): number => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return Math.floor(((state >>> 0) / 2 ** 32) * limit);
  };
  const hex = (length: number): string => {
    let text = '';
    while (text.length < length) text += (below(2 ** 24) + 2 ** 24).toString(16).slice(1);
    return text.slice(0, length);
  };
  return { below, hex, pick: (choices) => choices[below(choices.length)] };
}

const START = Date.UTC(2026, 0, 5);
const USERS = 50_000;
const RESOURCES = ['orders', 'users', 'items', 'carts', 'search', 'invoices', 'sessions', 'reports'];
const REGIONS = ['us-east-1', 'us-west-2', 'eu-west-1', 'eu-central-1', 'ap-southeast-2'];
const AGENTS = [
  'Mozilla/5.0 (X11; Linux x86_64; rv:133.0) Gecko/20100101 Firefox/133.0',
  'Mozilla/5.0 (iPhone; CPU iPhone OS 18_1 like Mac OS X) AppleWebKit/605.1.15 Mobile/15E148',
  'Mozilla/5.0 (Windows NT 10.0; Win64; x64) AppleWebKit/537.36 Chrome/131.0.0.0',
  'python-requests/2.32.3',
];
const WORDS = [
  'Zugriff',
  'verweigert',
  'größe',
  '接続',
  'エラー',
  'ошибка',
  'délai',
  '🙂',
  'C:\\temp',
  '"quoted"',
  'a\tb',
  '\n',
];

const timeOf = (seq: number): string => new Date(START + seq * 7).toISOString();
const addressOf = ({ below }: Dice): string => `${1 + below(220)}.${below(256)}.${below(256)}.${1 + below(254)}`;
/** One in twenty is a server error. */
const statusOf = ({ below, pick }: Dice): number =>
  below(20) === 0 ? pick([500, 502, 503]) : pick([200, 200, 200, 200, 201, 204, 301, 304, 404]);

/** A web server's log, of about 400 bytes. */
export function access(seq: number, roll: Dice): unknown {
  const { below, pick, hex } = roll;
  const user = below(USERS);
  return {
    seq,
    ts: timeOf(seq),
    host: `web-${below(40)}`,
    method: pick(['GET', 'GET', 'GET', 'POST', 'PUT', 'DELETE']),
    path: `/api/v${1 + below(2)}/${pick(RESOURCES)}/${below(100_000)}`,
    status: statusOf(roll),
    bytes: below(50_000),
    ms: below(100_000) / 100,
    user: { id: `u${user}`, plan: ['free', 'team', 'business'][user % 3], admin: user % 97 === 0 },
    client: { ip: addressOf(roll), agent: pick(AGENTS), region: pick(REGIONS) },
    tags: [pick(['edge', 'origin']), pick(['tls1.2', 'tls1.3'])],
    trace: hex(32),
  };
}

/** A metric, of about 100 bytes. */
export function small(seq: number, roll: Dice): unknown {
  const { below } = roll;
  return { seq, ts: timeOf(seq), host: `web-${below(40)}`, status: statusOf(roll), bytes: below(50_000), ok: true };
}

/** An audit record in the manner of CloudTrail, of about 2 KB, whose parameters differ from call to call. */
export function audit(seq: number, roll: Dice): unknown {
  const { below, pick, hex } = roll;
  const account = String(100_000_000_000 + below(30));
  const role = `arn:aws:iam::${account}:role/service-${below(200)}`;
  const bucket = `data-${pick(RESOURCES)}-${account}`;
  const calls = {
    GetObject: () => ({ bucketName: bucket, key: `logs/2026/01/${hex(40)}.json.gz`, Host: `${bucket}.s3.example` }),
    AssumeRole: () => ({ roleArn: role, roleSessionName: hex(24), durationSeconds: 3600, externalId: hex(48) }),
    DescribeInstances: () => ({
      instancesSet: { items: Array.from({ length: 1 + below(4) }, () => ({ instanceId: `i-${hex(17)}` })) },
      filterSet: {},
    }),
    Decrypt: () => ({ encryptionContext: { 'aws:s3:arn': `arn:aws:s3:::${bucket}` }, encryptionAlgorithm: 'DEFAULT' }),
  };
  const [eventName, parameters] = pick(Object.entries(calls));
  const id = (): string => [8, 4, 4, 4, 12].map(hex).join('-');
  return {
    eventVersion: '1.09',
    userIdentity: {
      type: 'AssumedRole',
      principalId: `AROA${hex(17).toUpperCase()}:${hex(20)}`,
      arn: `${role}/${hex(20)}`,
      accountId: account,
      accessKeyId: `key-${hex(16)}`,
      sessionContext: {
        sessionIssuer: { type: 'Role', principalId: hex(21), arn: role, accountId: account, userName: 'service' },
        attributes: { creationDate: timeOf(seq - 9000), mfaAuthenticated: 'false' },
      },
    },
    eventTime: timeOf(seq),
    eventSource: `${pick(['s3', 'sts', 'ec2', 'kms'])}.amazonaws.com`,
    eventName,
    awsRegion: pick(REGIONS),
    sourceIPAddress: addressOf(roll),
    userAgent: `aws-sdk-java/2.29.${below(50)} Linux/6.1 OpenJDK_64-Bit_Server_VM/21.0.5 Java/21.0.5 cfg/retry-mode/standard`,
    ...(below(20) === 0 && { errorCode: 'AccessDenied', errorMessage: `${role} may not call ${eventName}` }),
    requestParameters: parameters(),
    responseElements: null,
    additionalEventData: {
      SignatureVersion: 'SigV4',
      CipherSuite: 'TLS_AES_128_GCM_SHA256',
      bytesTransferredIn: 0,
      AuthenticationMethod: 'AuthHeader',
      'x-amz-id-2': hex(96),
      bytesTransferredOut: below(1_000_000),
    },
    requestID: id(),
    eventID: id(),
    readOnly: true,
    resources: [`${bucket}/${hex(40)}`, bucket].map((name) => ({
      accountId: account,
      type: 'AWS::S3::Object',
      ARN: `arn:aws:s3:::${name}`,
    })),
    eventType: 'AwsApiCall',
    managementEvent: false,
    recipientAccountId: account,
    sharedEventID: id(),
    eventCategory: 'Data',
    tlsDetails: { tlsVersion: 'TLSv1.3', cipherSuite: 'TLS_AES_128_GCM_SHA256', clientProvidedHostHeader: bucket },
  };
}

/** Messages thick with escapes and text beyond ASCII, of about 400 bytes. */
export function escaped(seq: number, roll: Dice): unknown {
  const { below, pick } = roll;
  const words = (count: number): string => Array.from({ length: count }, () => pick(WORDS)).join(' ');
  return {
    seq,
    host: `größe-${below(40)}`,
    status: statusOf(roll),
    bytes: below(50_000),
    message: words(24),
    payload: JSON.stringify({ note: words(4), id: below(USERS) }),
  };
}

export const CSV_HEADER = 'seq,ts,host,method,path,status,bytes,user,ip,agent';

/** The web server's log as a CSV row. Some agents have commas, and so quotes. */
export function accessRow(seq: number, roll: Dice): string {
  const { below, pick } = roll;
  const agent = pick([...AGENTS, '"Mozilla/5.0 (Macintosh) AppleWebKit/537.36 (KHTML, like Gecko)"']);
  const request = `${pick(['GET', 'POST'])},/api/v1/${pick(RESOURCES)}/${below(100_000)},${statusOf(roll)}`;
  return `${seq},${timeOf(seq)},web-${below(40)},${request},${below(50_000)},u${below(USERS)},${addressOf(roll)},${agent}`;
}
