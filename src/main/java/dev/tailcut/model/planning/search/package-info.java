@NullMarked
package dev.tailcut.model.planning.search;

import org.jspecify.annotations.NullMarked;
