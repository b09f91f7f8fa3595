/** The forecasts that are shown beside the actual latency, with their bands and their scores. */
@NullMarked
package dev.tailcut.live.control.forecast;

import org.jspecify.annotations.NullMarked;
