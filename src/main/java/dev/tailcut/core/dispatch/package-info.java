/** Plans, queues, slots, placement and the race between copies, with no I/O, clock or thread. */
@NullMarked
package dev.tailcut.core.dispatch;

import org.jspecify.annotations.NullMarked;
