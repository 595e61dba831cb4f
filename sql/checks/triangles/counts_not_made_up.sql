-- Counts are not just the amounts divided by a notional claim size.
-- severity: warning
-- fields: triangles.paid, triangles.reported, triangles.finalised
WITH sizes AS (
    SELECT segment, what, paid / number AS size
    FROM (UNPIVOT (SELECT segment, paid, reported, finalised FROM cells) ON reported, finalised INTO NAME what VALUE number)
    WHERE number >= 100 AND paid > 0
)
SELECT segment, format('paid is {} a {} claim in every cell', money(avg(size)), what) AS detail
FROM sizes GROUP BY segment, what
HAVING count(*) >= 10 AND stddev_pop(size) < 0.005 * avg(size)
