package dev.tailcut.live.config;

import dev.tailcut.files.keys.Key;
import dev.tailcut.files.yaml.Setting;
import dev.tailcut.live.proxy.http.NameSet;
import dev.tailcut.live.proxy.http.OneTimeCredentials;
import java.util.List;

/** Reads the keys that say which requests work only once. */
final class OneTimeKeys {
    /** Every listed name is compared with those of each request. */
    private static final int MAX_NAMES = 1_000;

    private OneTimeKeys() {}

    static OneTimeCredentials read(Setting pool) {
        return new OneTimeCredentials(place -> names(pool, place));
    }

    /** The list adds to the usual names, unless it is empty or holds the word {@code none}. */
    private static OneTimeCredentials.Names names(Setting pool, OneTimeCredentials.Place place) {
        Key key = switch (place) {
            case QUERY -> Key.ONE_TIME_QUERY;
            case PATH -> Key.ONE_TIME_PATH;
            case COOKIE -> Key.ONE_TIME_COOKIE;
            case HEADER -> Key.ONE_TIME_HEADER;
        };
        boolean emptied = key.in(pool).filter(Setting::isEmptyList).isPresent();
        List<Setting> given = emptied ? List.of() : key.all(pool);
        if (given.size() > MAX_NAMES) {
            throw pool.get(key.word()).error("there may be at most " + MAX_NAMES + " names");
        }
        List<String> added = given.stream()
                .filter(name -> !name.is("none"))
                .map(name -> name.matching(
                        "\\*?[_.:$\\[\\]-]*[a-zA-Z0-9][\\w.:$\\[\\]-]*", "one name, such as voucher or *_key, or none"))
                .toList();
        return new OneTimeCredentials.Names(place, !emptied && added.size() == given.size(), new NameSet(added));
    }
}
