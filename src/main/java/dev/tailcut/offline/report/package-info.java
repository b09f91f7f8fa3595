/** What the offline commands found, as text, JSON fields and plots. */
@NullMarked
package dev.tailcut.offline.report;

import org.jspecify.annotations.NullMarked;
