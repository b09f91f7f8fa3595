package dev.tailcut.control;

import dev.tailcut.dispatch.Plan;

/** The plan to follow, and why in a sentence. */
public record Verdict(Plan plan, String reason) {}
