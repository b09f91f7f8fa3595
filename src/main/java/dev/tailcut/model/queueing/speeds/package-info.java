/** Tail estimates for backends whose speed changes, after Björkqvist, Gautam, Birke, Chen and Binder. */
@NullMarked
package dev.tailcut.model.queueing.speeds;

import org.jspecify.annotations.NullMarked;
