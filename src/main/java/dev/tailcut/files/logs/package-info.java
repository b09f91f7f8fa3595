/**
 * Reads access logs, the results of load tests, and traces. {@link dev.tailcut.files.logs.Recordings} is the way in.
 *
 * <p>Every file is cut into rows by a {@code Syntax}, a {@code Survey} of its first rows gives its columns, and {@code
 * tools.yaml} says what its tool calls them. In a log, each row is a request, and a row that does not fit is counted.
 * In a trace, a request may have several copies, and a row that does not fit is an error.
 */
@NullMarked
package dev.tailcut.files.logs;

import org.jspecify.annotations.NullMarked;
