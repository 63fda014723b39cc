"""One synthetic class as each platform would give it out. None of it came from a live platform."""

CANVAS = """\
Student,ID,SIS User ID,SIS Login ID,Section,03 Box-Muller (7001),Essay (7002),Current Score
,,,,,Manual Posting,,
    Points Possible,,,,,10.00,5.00,(read only)
"Muñoz, Ána",101,00011,one,A,,,
"Two, Student",102,00012,two,A,,EX,
"O'Three, Student",103,00013,three,B,,,
"Four, Student",104,00014,four_4,B,,,
"Student, Test",999,,0f3a9c,A,,,
"""
MOODLE = """\
Identifier,Full name,ID number,Email address,Status,Grade,Maximum Grade,Grade can be changed,\
Last modified (submission),Last modified (grade),Feedback comments
Participant 501,Ána Muñoz,one,a@example.org,Submitted for grading,,10.00,Yes,\
"Friday, 12 February 2027, 4:59 PM",-,
Participant 502,Student Two,two,b@example.org,Submitted for grading - 1 hour late,,10.00,Yes,\
"Friday, 12 February 2027, 6:00 PM",-,
Participant 503,Student O'Three,three,c@example.org,Submitted for grading,,10.00,Yes,\
"Friday, 12 February 2027, 9:00 AM",-,
Participant 504,Student Four,four_4,d@example.org,No submission,,10.00,Yes,-,-,
"""
BLACKBOARD = """\
"Last Name","First Name","Username","Student ID","Last Access","Availability",\
"HW_3 [Total Pts: 10 Score] |1344236"
"Muñoz","Ána","one","00011","2027-02-12 09:00:00","Yes",""
"Two","Student","two","00012","","Yes",""
"O'Three","Student","three","00013","","Yes",""
"Four","Student","four_4","00014","","Yes",""
"""
BRIGHTSPACE_COLUMN = "03-box-muller Points Grade <Numeric MaxPoints:10 Weight:5 Category:Labs>"
BRIGHTSPACE = f"""\
OrgDefinedId,Username,Last Name,First Name,Email,{BRIGHTSPACE_COLUMN},\
Notes Text Grade <Text>,End-of-Line Indicator
#00011,#one,Muñoz,Ána,a@example.org,,,#
#00012,#two,Two,Student,b@example.org,,,#
#00013,#three,O'Three,Student,c@example.org,,,#
#00014,#four_4,Four,Student,d@example.org,,,#
"""
GITHUB = """\
"identifier","github_username","github_id","name"
"one","ana-m","9001","Ána Muñoz"
"two","2nd","9002","Student Two"
"three","m","9003","Student O'Three"
"four_4","","","Student Four"
"""
PLAIN = """\
id,first name,last name,email
one,Ána,Muñoz,a@example.org
two,Student,Two,b@example.org
three,Student,O'Three,c@example.org
four_4,Student,Four,d@example.org
"""
ROSTERS = {"canvas": CANVAS, "moodle": MOODLE, "blackboard": BLACKBOARD, "csv": PLAIN}
ROSTERS |= {"brightspace": BRIGHTSPACE, "github": GITHUB}

# How the names of the files of students one, two and three begin. Student two is late.
PREFIXES = {
    "canvas": ["muñozána_101_9001_", "twostudent_LATE_102_9002_", "othreestudent_103_9003_"],
    "moodle": [
        "Ána Muñoz_501_assignsubmission_file/",
        "Student Two_502_assignsubmission_file_/",
        "Student O'Three_503_assignsubmission_file_",
    ],
    "blackboard": [
        "HW_3_one_attempt_2027-02-12-16-59-00_",
        "HW_3_two_attempt_2027-02-12-18-00-00_",
        "HW_3_three_attempt_2027-02-12-09-00-00_",
    ],
    "brightspace": [
        "801-55 - Ána Muñoz - Feb 12, 2027 459 PM/",
        "802-55 - Student Two - Feb 12, 2027 600 PM/",
        "803-55 - Student O'Three - Feb 12, 2027 900 AM - ",
    ],
    "github": [f"normal-draws-submissions/normal-draws-{it}/" for it in ("ana-m", "2nd", "m")],
    "csv": ["week 3/one/", "week 3/Student Two/", "week 3/three_"],
}
DEADLINES = """\
timezone = "America/Chicago"
[late]
percent_per_day = 10
[due]
03-box-muller = "2027-02-12 17:00"
"""
