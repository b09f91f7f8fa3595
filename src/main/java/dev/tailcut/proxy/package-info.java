/** Listeners, exchanges, upstream connections and backend health. */
@NullMarked
package dev.tailcut.proxy;

import org.jspecify.annotations.NullMarked;
