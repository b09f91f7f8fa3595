/**
 * Reads access logs and the output of load tests.
 *
 * <p>{@code FormatDetector} finds a {@code Syntax}, which cuts a line into named fields. A format without names gives
 * its fields those that nginx uses. {@code Layout} then tells from the names and the values which field has which
 * {@code Role}, in the same way for every format. {@link dev.tailcut.files.logs.Recordings} is the way in.
 */
@NullMarked
package dev.tailcut.files.logs;

import org.jspecify.annotations.NullMarked;
