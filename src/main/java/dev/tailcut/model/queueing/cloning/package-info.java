/** Cloning under processor sharing, after Nylander, Ruuskanen, Årzén and Maggio. */
@NullMarked
package dev.tailcut.model.queueing.cloning;

import org.jspecify.annotations.NullMarked;
