package dev.tailcut.core.dispatch;

import java.util.Locale;

/** The spelling of policies, spares rules and the like that users read and write. */
public final class EnumNames {
    private EnumNames() {}

    /** Gives {@code no-cancel} for {@code NO_CANCEL}. */
    public static String of(Enum<?> constant) {
        return constant.name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
}
