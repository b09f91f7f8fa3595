/** The read-only admin port: status, metrics and the trace window. */
@NullMarked
package dev.tailcut.admin;

import org.jspecify.annotations.NullMarked;
