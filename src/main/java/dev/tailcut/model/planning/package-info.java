/** From a scenario to a prediction, and from predictions to the best plan. */
@NullMarked
package dev.tailcut.model.planning;

import org.jspecify.annotations.NullMarked;
