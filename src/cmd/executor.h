/* Runs command buffers on a queue's thread. */
#pragma once

#include "cmd/queue.h"

/* Sets up `queue->execs`. Finishing is due after a failure too. */
VkResult bw_executor_init(struct bw_queue *queue);
void bw_executor_finish(struct bw_queue *queue);

/* Runs the batch's command buffers, up to the loss of the device. */
void bw_executor_run(struct bw_queue *queue, const struct bw_batch *batch);
