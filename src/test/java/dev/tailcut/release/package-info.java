/**
 * Holds every release to its promise, which docs/upgrading.md states.
 *
 * <p>Probes use a jar from outside, on the files of a directory in src/test/releases, and note what they see as
 * {@link dev.tailcut.release.Facts}. {@link dev.tailcut.release.Recorder} saves the facts of a release's own jar.
 * {@code ReleaseIT} runs the same probes on today's jar, and fails if a saved fact is missing. Nothing here names a
 * class of the product, so the same code serves every release.
 */
@NullMarked
package dev.tailcut.release;

import org.jspecify.annotations.NullMarked;
