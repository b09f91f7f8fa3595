@NullMarked
package dev.tailcut.control.model;

import org.jspecify.annotations.NullMarked;
