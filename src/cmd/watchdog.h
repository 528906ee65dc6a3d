/* BINDWEED_TIMEOUT: a thread that loses the device when a queue passes its deadline. */
#pragma once

#include "device/device.h"

/* Returns NULL if memory or threads have run out. The device's queues must exist. */
struct bw_watchdog *bw_watchdog_create(struct bw_device *device);
void bw_watchdog_destroy(struct bw_watchdog *watchdog);

/* Work has been queued. The thread sleeps while there is none. */
void bw_watchdog_alert(struct bw_watchdog *watchdog);
