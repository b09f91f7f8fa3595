/**
 * The reverse proxy, in layers: {@code http}, {@code api}, {@code backend}, {@code upstream}, {@code exchange} and
 * {@code listener}. Each may use only those named before it.
 */
@NullMarked
package dev.tailcut.live.proxy;

import org.jspecify.annotations.NullMarked;
