"""Ages and terms, counted on a calendar."""

from datetime import date
from itertools import count


def calendar_day(year, month, day):
    year, month = year + (month - 1) // 12, (month - 1) % 12 + 1
    try:
        return date(year, month, day)
    except ValueError:
        return date(year, month + 1, 1)


def plain_age(born, issued, basis):
    age = next(years for years in count() if calendar_day(born.year + years + 1, born.month, born.day) > issued)
    birthday = calendar_day(born.year + age, born.month, born.day)
    halfway = calendar_day(birthday.year, birthday.month + 6, birthday.day)
    return age + {"last_birthday": 0, "next_birthday": 1, "nearest_birthday": issued >= halfway}[basis]


def months_later(start, months):
    return calendar_day(start.year, start.month + months, start.day)


def plain_months(start, end, part_month):
    whole = next(months for months in count() if months_later(start, months + 1) > end)
    return whole + (part_month == "up" and months_later(start, whole) < end)
