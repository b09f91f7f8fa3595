/** One node, or pair of nodes, serving parallel jobs, after Qiu and Pérez. */
@NullMarked
package dev.tailcut.model.queueing.paralleljobs;

import org.jspecify.annotations.NullMarked;
