// The reference at its best: no AWS SDK, and activities in batches. The settings come from the
// environment only because the stand-in's port is not known when this is bundled.
import { handlerFor } from './function.mjs';

export const handler = handlerFor({ ...JSON.parse(process.env.BENCH_SETTINGS ?? ''), px_max_activity_batch_size: 20 });
