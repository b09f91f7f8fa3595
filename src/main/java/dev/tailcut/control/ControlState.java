package dev.tailcut.control;

import org.jspecify.annotations.Nullable;

/**
 * What the loop has decided and found, as of one instant.
 *
 * @param survey the newest, or null before there is a model
 */
public record ControlState(
        Verdict verdict, double probeShare, @Nullable Survey survey, long planChanges, long refits, long failures) {}
