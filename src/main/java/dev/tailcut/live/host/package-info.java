/** What the process asks of its host: lower priorities for the threads that requests must not wait for. */
@NullMarked
package dev.tailcut.live.host;

import org.jspecify.annotations.NullMarked;
