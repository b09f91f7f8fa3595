/**
 * Reads access logs, the results of load tests, and traces. {@link dev.tailcut.files.logs.Recordings} is the way in.
 *
 * <p>Every file is cut into rows by a {@code Syntax}, and a {@code Survey} of its first rows gives its columns. In a
 * log, each row is a request: {@code tools.yaml} says what each tool calls its fields, and a row that does not fit is
 * counted. In a trace, a request may have several copies, and a row that does not fit is an error. Both end in one
 * {@code TraceBuilder}.
 */
@NullMarked
package dev.tailcut.files.logs;

import org.jspecify.annotations.NullMarked;
