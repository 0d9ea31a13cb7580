import java.time.*;
import java.time.format.DateTimeFormatter;
import java.util.*;
import java.util.function.IntFunction;
import java.util.stream.*;

/**
 * Prints the names that Java uses in dates. With Java 17:
 * java -Dfile.encoding=UTF-8 test/unit/java/DateNames.java > server/java/dates/names.generated.ts
 */
public class DateNames {
  static final String[] LOCALES = ("en en-US en-GB de de-DE de-AT de-CH fr fr-FR es es-ES it it-IT nl nl-NL pt pt-BR "
      + "pl pl-PL cs cs-CZ sv sv-SE ru ru-RU ja ja-JP zh zh-CN").split(" ");
  static final ZonedDateTime MONDAY = ZonedDateTime.of(2024, 1, 1, 0, 0, 0, 0, ZoneOffset.UTC);

  public static void main(String[] arguments) {
    Map<String, String> common = zoneNames(Locale.US);
    System.out.println("// Written by test/unit/java/DateNames.java. Do not edit.\n");
    System.out.println("/** Zones by their short names in English, as `standard|summer`. */");
    System.out.println("export const zoneNames: Record<string, string> = " + byName(common) + ";\n");
    System.out.println("/** Names by format letters, and the zone names that differ from the English ones. */");
    System.out.println("export const localeNames: { tags: string; names: Record<string, string>; "
        + "zones: Record<string, string> }[] = [");
    Map<String, String> tagsByData = new LinkedHashMap<>();
    for (String tag : LOCALES) {
      Locale locale = Locale.forLanguageTag(tag);
      Map<String, String> zones = zoneNames(locale);
      zones.entrySet().removeAll(common.entrySet());
      String names = names(locale, "MMM MMMM LLL LLLL", 12, MONDAY::plusMonths)
          + names(locale, "EEE EEEE", 7, MONDAY::plusDays)
          + names(locale, "a", 2, half -> MONDAY.plusHours(12 * half));
      tagsByData.merge("names: {" + names + "}, zones: " + byName(zones), tag, (a, b) -> a + " " + b);
    }
    tagsByData.forEach((data, tags) -> System.out.println("{tags: '" + tags + "', " + data + "},"));
    System.out.println("];");
  }

  static String names(Locale locale, String patterns, int count, IntFunction<ZonedDateTime> date) {
    return Stream.of(patterns.split(" "))
        .map(pattern -> IntStream.range(0, count).mapToObj(date).map(DateTimeFormatter.ofPattern(pattern, locale)::format)
            .collect(Collectors.joining("|", pattern + ": \"", "\",")))
        .collect(Collectors.joining());
  }

  /** Leaves out the zones whose summer time cannot be told from their offsets alone, as zone.ts has to. */
  static Map<String, String> zoneNames(Locale locale) {
    Map<String, String> names = new TreeMap<>();
    DateTimeFormatter format = DateTimeFormatter.ofPattern("z", locale);
    for (String id : ZoneId.getAvailableZoneIds()) {
      if (!id.matches("UTC|GMT|Etc/UTC|(Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific)/.*")) continue;
      String[] pair = {"", ""};
      boolean plain = true;
      for (int week = -24 * 52; week < 13 * 52 && plain; week++) {
        ZonedDateTime date = MONDAY.plusWeeks(week).withZoneSameInstant(ZoneId.of(id));
        boolean summer = date.getZone().getRules().isDaylightSavings(date.toInstant());
        plain = summer == (fallsBack(date, -1) && fallsBack(date, 1));
        pair[summer ? 1 : 0] = format.format(date);
      }
      if (plain) names.put(id, pair[0] + "|" + pair[1]);
    }
    return names;
  }

  static boolean fallsBack(ZonedDateTime date, int direction) {
    return IntStream.rangeClosed(1, 10).mapToObj(step -> date.plusHours(24 * 30 * step * direction))
        .anyMatch(other -> other.getOffset().getTotalSeconds() < date.getOffset().getTotalSeconds());
  }

  static String byName(Map<String, String> names) {
    Map<String, String> zones = new TreeMap<>();
    names.forEach((id, pair) -> zones.merge(pair, id, (a, b) -> a + " " + b));
    return zones.entrySet().stream().map(entry -> "\"" + entry.getKey() + "\": '" + entry.getValue() + "'")
        .collect(Collectors.joining(", ", "{", "}"));
  }
}
