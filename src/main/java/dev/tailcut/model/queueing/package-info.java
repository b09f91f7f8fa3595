/** The analytic solvers, with a subpackage for each family. They share no code with the scheduler. */
@NullMarked
package dev.tailcut.model.queueing;

import org.jspecify.annotations.NullMarked;
