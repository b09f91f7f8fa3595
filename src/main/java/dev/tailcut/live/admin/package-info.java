/** The read-only admin port: status, metrics, recent timings and the live page. */
@NullMarked
package dev.tailcut.live.admin;

import org.jspecify.annotations.NullMarked;
