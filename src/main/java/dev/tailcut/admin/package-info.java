/** The read-only admin port: status, metrics, recent timings and the live page. */
@NullMarked
package dev.tailcut.admin;

import org.jspecify.annotations.NullMarked;
