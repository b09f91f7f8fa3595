@NullMarked
package dev.tailcut.live.control.model;

import org.jspecify.annotations.NullMarked;
