/** Queues at each backend with cancelling, after Joshi, Soljanin and Wornell. */
@NullMarked
package dev.tailcut.model.queueing.forkjoin;

import org.jspecify.annotations.NullMarked;
