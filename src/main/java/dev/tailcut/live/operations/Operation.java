package dev.tailcut.live.operations;

import java.util.List;
import java.util.regex.Pattern;

/**
 * What a request would run.
 *
 * @param name fit to be in a kind's name, or else empty
 * @param onlyReads whether it is sure to change nothing, so that it may be copied
 */
public record Operation(String name, boolean onlyReads) {
    /** Clients choose names, which reach labels, pages, traces and logs. None of these characters needs an escape. */
    private static final Pattern FIT_NAME = Pattern.compile("[A-Za-z_][\\w./:-]{0,63}");

    /** A request that servers could read in different ways, or that is malformed or too large to be read. */
    public static final Operation UNCLEAR = new Operation("", false);

    public Operation {
        name = FIT_NAME.matcher(name).matches() ? name : "";
    }

    static Operation ofBatch(List<Operation> members) {
        return members.isEmpty()
                ? UNCLEAR
                : new Operation("batch", members.stream().allMatch(Operation::onlyReads));
    }
}
